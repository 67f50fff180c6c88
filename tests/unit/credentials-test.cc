// Ports under a restrictive OpenSSL policy, ports without credentials, and adopted blocks.
#include <openssl/evp.h>
#include <openssl/provider.h>

#include "tests/unit/fixture.hh"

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

    void refuse(dldp_auth_mode mode = DLDP_AUTH_MD5)
    {
        dldp_credentials credentials = make_credentials(mode, "key");

        EXPECT_FALSE(dldp_port_configure(a.port(), &a.settings, &credentials, net.now));
        EXPECT_TRUE(a.status().auth_refused);
        EXPECT_FALSE(a.status().has_credentials);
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
    for (dldp_auth_mode mode : {DLDP_AUTH_MD5, DLDP_AUTH_SHA256, DLDP_AUTH_HMAC_SHA256}) {
        forget();
        refuse(mode);
        run_for(60000);
        EXPECT_EQ(frames(a).size(), 1U);
        EXPECT_EQ(sent(a, DLDP_FLUSH).size(), 1U);
        EXPECT_EQ(neighbors_of(a) + neighbors_of(b), "");

        a.configure();
        run_for(60000);
        EXPECT_FALSE(a.status().auth_refused);
        EXPECT_EQ(neighbors_of(a), "2:two_way");
        EXPECT_EQ(entered(a, DLDP_STATE_DISABLE), Times());
        EXPECT_EQ(entered(b, DLDP_STATE_DISABLE), Times());
    }
}

TEST_P(Refusal, TheSettingsApplyAndTheOldCredentialsStayGone)
{
    start_connected();
    a.settings.interval_s = 7;
    refuse();
    EXPECT_EQ(a.status().interval_ms, 7000U);

    forget();
    EXPECT_TRUE(dldp_port_configure(a.port(), &a.settings, nullptr, net.now));
    run_for(60000);
    EXPECT_TRUE(a.status().auth_refused);
    EXPECT_TRUE(frames(a).empty());
}

TEST_P(Refusal, ABlockStaysUntilThereIsProof)
{
    start_connected();
    dldp_port_adopt_block(a.port(), DLDP_REASON_NO_ECHO, net.now);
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
        a.set_link(DLDP_LINK_NO_CARRIER);
        losing ? refuse() : a.configure();
        a.set_link(DLDP_LINK_UP);
        run_for(60000);
    }
    EXPECT_EQ(entered(a, DLDP_STATE_DISABLE), Times());
    EXPECT_EQ(neighbors_of(a), "2:two_way");
}

TEST_F(Protocol, AnUnusableKeyIsNotARefusal)
{
    dldp_credentials bad = make_credentials(DLDP_AUTH_MD5, "key", "seventeen bytes!!");

    start_connected();
    EXPECT_FALSE(dldp_port_configure(a.port(), &a.settings, &bad, net.now));
    EXPECT_FALSE(a.status().auth_refused);
    EXPECT_TRUE(a.status().has_credentials);
}

TEST_F(Protocol, APortWithoutSettingsOrCredentialsTakesEveryCall)
{
    static const dldp_port_ops ops = {
        [](void *, const uint8_t *, size_t) { ADD_FAILURE() << "it sent a frame"; }, [](void *) {}};
    const Bytes frame = encode(make_frame(b.settings, DLDP_DISABLE));
    const dldp_settings zeros{};
    dldp_usec now = Network::EPOCH;
    dldp_port *port = nullptr;
    dldp_status status;
    const std::function<void()> calls[] = {
        [&] { dldp_port_set_phase(port, 12345); },
        [&] { dldp_port_set_link(port, static_cast<dldp_link>(net.below(3)), now); },
        [&] { dldp_port_start(port, nullptr, now); },
        [&] { dldp_port_stop(port, 5, now); },
        [&] { dldp_port_reset(port, now); },
        [&] { dldp_port_receive(port, frame.data(), frame.size(), 0, now); },
        [&] { dldp_port_missed_frames(port, now); },
        [&] { net.chance(20) && dldp_port_configure(port, &zeros, nullptr, now); },
    };

    for (int round = 0; round < 100; round++) {
        port = dldp_port_create(&ops, nullptr, 1);
        for (int step = 0; step < 50; step++) {
            calls[net.below(std::size(calls))]();
            for (int second = 0; second < 7; second++)
                dldp_port_run(port, now += DLDP_SEC);
            EXPECT_GT(dldp_port_wake_time(port), now);
            dldp_port_get_status(port, &status);
            EXPECT_FALSE(status.blocked);
        }
        dldp_port_destroy(port);
    }
}

TEST_F(Protocol, AnAdoptedBlockKeepsItsReason)
{
    start_connected();
    for (int reason = DLDP_REASON_NONE; reason < DLDP_REASON_COUNT; reason++) {
        dldp_port_adopt_block(a.port(), static_cast<dldp_reason>(reason), net.now);
        EXPECT_TRUE(a.status().blocked);
        EXPECT_EQ(a.status().verdict.reason, reason ? reason : DLDP_REASON_RESTORED);
        run_for(5000);
        EXPECT_FALSE(a.status().blocked);
    }
}

TEST_F(Protocol, InHybridModeAnAdoptedBlockWaitsForTheOperator)
{
    a.settings.shutdown_mode = DLDP_HYBRID;
    start_connected();
    dldp_port_adopt_block(a.port(), DLDP_REASON_NO_ECHO, net.now);
    run_for(60000);
    EXPECT_TRUE(a.status().blocked);

    a.set_link(DLDP_LINK_ADMIN_DOWN);
    a.set_link(DLDP_LINK_UP);
    run_for(5000);
    EXPECT_FALSE(a.status().blocked);
}

} // namespace
