// Ports under a restrictive OpenSSL policy, ports without credentials, and adopted blocks.
#include <openssl/evp.h>
#include <openssl/provider.h>

#include "tests/unit/fixture.hh"

extern "C" {
#include "libdldp/dldp.h"
#include "libudld/udld.h"
}

namespace
{

// While one exists, libcrypto has only this provider, and picks algorithms by these properties.
class Policy
{
public:
    Policy(const char *provider, const char *properties)
        : context_(OSSL_LIB_CTX_new()), provider_(OSSL_PROVIDER_load(context_, provider)),
          before_(OSSL_LIB_CTX_set0_default(context_))
    {
        EXPECT_NE(provider_, nullptr);
        EXPECT_EQ(EVP_set_default_properties(context_, properties), 1);
    }
    Policy(const Policy &) = delete;
    Policy &operator=(const Policy &) = delete;
    ~Policy()
    {
        OSSL_LIB_CTX_set0_default(before_);
        OSSL_PROVIDER_unload(provider_);
        OSSL_LIB_CTX_free(context_);
    }

private:
    OSSL_LIB_CTX *context_;
    OSSL_PROVIDER *provider_;
    OSSL_LIB_CTX *before_;
};

class Refusal : public Protocol,
                public testing::WithParamInterface<std::pair<const char *, const char *>>
{
protected:
    Policy policy{GetParam().first, GetParam().second};

    void refuse(auth_mode mode = AUTH_MD5)
    {
        keys credentials = make_credentials(mode, "key");

        EXPECT_FALSE(a.configure_with(&credentials));
        EXPECT_FALSE(a.status().has_keys);
    }
};

INSTANTIATE_TEST_SUITE_P(Policies, Refusal,
                         testing::Values(std::make_pair("default", "fips=yes"),
                                         std::make_pair("base", ""), std::make_pair("null", "")));

TEST_P(Refusal, TheNeighborDigestIsNotAffected)
{
    start_connected();
    EXPECT_EQ(neighbors_of(a), "2:two_way");

    dldp_frame echo = last_sent(b, DLDP_ECHO);
    EXPECT_EQ(Bytes(echo.digest, echo.digest + DLDP_DIGEST_LEN),
              Bytes({0x10, 0x14, 0x67, 0x3b, 0x09, 0xae, 0x8e, 0xf7, 0x7d, 0x40, 0xca, 0x37, 0xbf,
                     0x2a, 0x9d, 0x3e}));
}

TEST_P(Refusal, ThePortSaysGoodbyeAndNeitherEndBlocks)
{
    a.settings.require_neighbor = true;
    start_connected();
    for (auth_mode mode : {AUTH_MD5, AUTH_SHA256, AUTH_HMAC_SHA256}) {
        forget();
        refuse(mode);
        run_for(60000);
        EXPECT_EQ(frames(a).size(), 1U);
        EXPECT_EQ(sent(a, DLDP_FLUSH).size(), 1U);
        EXPECT_EQ(neighbors_of(a) + neighbors_of(b), "");

        a.configure();
        run_for(60000);
        EXPECT_TRUE(a.status().has_keys);
        EXPECT_EQ(neighbors_of(a), "2:two_way");
        EXPECT_EQ(entered(a, STATE_DISABLE), Times());
        EXPECT_EQ(entered(b, STATE_DISABLE), Times());
    }
}

TEST_P(Refusal, TheSettingsApplyAndTheOldCredentialsStayGone)
{
    start_connected();
    a.settings.interval_s = 7;
    refuse();
    EXPECT_EQ(a.status().interval_ms, 7000U);

    forget();
    EXPECT_TRUE(a.configure_with(nullptr));
    run_for(60000);
    EXPECT_FALSE(a.status().has_keys);
    EXPECT_TRUE(frames(a).empty());
}

TEST_P(Refusal, ABlockStaysUntilThereIsProof)
{
    start_connected();
    monitor_adopt_block(a.port(), REASON_NO_ECHO, net.now);
    forget();
    refuse();
    run_for(60000);
    EXPECT_TRUE(a.status().blocked);
    EXPECT_TRUE(frames(a).empty());

    a.configure();
    run_for(5000);
    EXPECT_FALSE(a.status().blocked);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
}

TEST_P(Refusal, NoTimerOutlivesAChangeInDelayDown)
{
    a.settings.require_neighbor = true;
    start_connected();
    for (bool losing : {true, false}) {
        a.set_link(LINK_NO_CARRIER);
        losing ? refuse() : a.configure();
        a.set_link(LINK_UP);
        run_for(60000);
    }
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
    EXPECT_EQ(neighbors_of(a), "2:two_way");
}

TEST_F(Protocol, AnUnusableKeyIsNotARefusal)
{
    keys bad = make_credentials(AUTH_MD5, "key", "seventeen bytes!!");

    start_connected();
    EXPECT_FALSE(a.configure_with(&bad));
    EXPECT_TRUE(a.status().has_keys);
}

TEST_F(Protocol, APortWithoutSettingsOrCredentialsTakesEveryCall)
{
    static const port_ops ops = {
        [](void *, const uint8_t *, size_t) { ADD_FAILURE() << "it sent a frame"; },
        [](void *, const port_status *) {},
        [](void *wake_at, usec_t at) { *static_cast<usec_t *>(wake_at) = at; }};
    static const protocol *const protocols[] = {&DLDP_PROTOCOL, &UDLD_PROTOCOL};
    const Bytes frame = encode(make_frame(b.settings, DLDP_DISABLE));
    const port_config configs[] = {{}, a.settings.to_config(AUTH_MD5)};
    device box{protocols};
    usec_t now = Network::EPOCH;
    usec_t wake_at = NEVER;
    monitor *port = nullptr;
    const std::function<void()> calls[] = {
        [&] { monitor_set_link(port, static_cast<link_state>(net.below(3)), now); },
        [&] { monitor_start(port, nullptr, now); },
        [&] { monitor_suspend(port, now); },
        [&] { monitor_reset(port, RELEASE_RESET, now); },
        [&] { monitor_receive(port, PROTOCOL_DLDP, frame.data(), frame.size(), 0, now); },
        [&] { monitor_missed_frames(port, now); },
        [&] { monitor_configure(port, &configs[net.chance(80)], nullptr, now); },
    };

    for (int round = 0; round < 100; round++) {
        port = monitor_create(&box, &ops, &wake_at, 1, 12345);
        for (int step = 0; step < 50; step++) {
            calls[net.below(std::size(calls))]();
            for (int second = 0; second < 7; second++)
                monitor_run(port, now += SECOND);
            EXPECT_GT(wake_at, now);
            EXPECT_FALSE(monitor_status(port)->blocked);
        }
        monitor_destroy(port);
    }
}

TEST_F(Protocol, AnAdoptedBlockKeepsItsReason)
{
    a.settings.require_neighbor = true;
    start_connected();
    for (int why = REASON_NONE; why < REASON_COUNT; why++) {
        monitor_adopt_block(a.port(), static_cast<reason>(why), net.now);
        EXPECT_TRUE(a.status().blocked);
        EXPECT_EQ(a.status().reason, why ? why : REASON_RESTORED);
        run_for(5000);
        EXPECT_FALSE(a.status().blocked);
    }
}

TEST_F(Protocol, InHybridModeAnAdoptedBlockWaitsForTheOperator)
{
    a.settings.shutdown_mode = SHUTDOWN_HYBRID;
    start_connected();
    monitor_adopt_block(a.port(), REASON_NO_ECHO, net.now);
    run_for(60000);
    EXPECT_TRUE(a.status().blocked);

    a.set_link(LINK_ADMIN_DOWN);
    a.set_link(LINK_UP);
    run_for(5000);
    EXPECT_FALSE(a.status().blocked);
}

} // namespace
