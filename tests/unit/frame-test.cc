// The codec and authentication, against made-up vectors and against hardware's frames.
#include <iterator>

#include "tests/unit/fixture.hh"
#include "tests/unit/pcap.hh"

namespace
{

std::string hex(const uint8_t *bytes, size_t len)
{
    std::string text;

    for (size_t i = 0; i < len; i++)
        text += {"0123456789abcdef"[bytes[i] >> 4], "0123456789abcdef"[bytes[i] & 15]};
    return text;
}

std::string digest_of(dldp_identity identity)
{
    uint8_t digest[DLDP_DIGEST_LEN];

    dldp_identity_digest(&identity, digest);
    return hex(digest, sizeof digest);
}

class Frame : public Protocol
{
protected:
    Bytes bytes = encode(make_frame(a.settings, DLDP_ADVERTISEMENT));
    dldp_frame frame{};

    dldp_drop decode() { return dldp_frame_decode(bytes.data(), bytes.size(), true, &frame); }

    Bytes first_frame(auth_mode mode, const std::string &key)
    {
        a.credentials = make_credentials(mode, key);
        a.start();
        run_for(0);
        return frames(a).at(0);
    }
};

TEST_F(Frame, DigestVectors)
{
    EXPECT_EQ(digest_of({{2, 0, 0, 0, 0, 1}, 1}), "1014673b09ae8ef77d40ca37bf2a9d3e");
    EXPECT_EQ(digest_of({{2, 0, 0, 0, 0, 2}, 49}), "1b3d8bfe063c0971de9e91f2a56807ee");
}

TEST_F(Frame, DigestKeepsTheFirstFourDigits)
{
    EXPECT_EQ(digest_of({{2}, 65535}), digest_of({{2}, 6553}));
    EXPECT_NE(digest_of({{2}, 6553}), digest_of({{2}, 655}));
}

TEST_F(Frame, Layout)
{
    bytes = encode(make_frame(b.settings, DLDP_ECHO, &a));
    EXPECT_EQ(hex(bytes.data(), bytes.size()), "010fe2000001"
                                               "020000000102"
                                               "8809"
                                               "0001"
                                               "01"
                                               "03"
                                               "00"
                                               "00"
                                               "00000000000000000000000000000000"
                                               "0005"
                                               "0000"
                                               "020000000002"
                                               "0002"
                                               "1014673b09ae8ef77d40ca37bf2a9d3e"
                                               "00000000000000000000000000000000");
}

TEST_F(Frame, EveryKindHasItsCodeAndSurvivesTheRoundTrip)
{
    const std::map<dldp_kind, std::string> codes = {
        {DLDP_ADVERTISEMENT, "0100"}, {DLDP_RSY, "0101"},           {DLDP_FLUSH, "0102"},
        {DLDP_PROBE, "0200"},         {DLDP_ECHO, "0300"},          {DLDP_DISABLE, "0600"},
        {DLDP_LINK_DOWN, "0700"},     {DLDP_RECOVER_PROBE, "0800"}, {DLDP_RECOVER_ECHO, "0900"}};

    for (const auto &[kind, code] : codes) {
        bytes = encode(make_frame(a.settings, kind));
        EXPECT_EQ(hex(&bytes[17], 2), code);
        ASSERT_EQ(decode(), DLDP_ACCEPTED);
        EXPECT_EQ(frame.kind, kind);
    }
}

TEST_F(Frame, TypesFourAndFiveAreRsyAndFlush)
{
    for (const auto &[type, kind] : {std::pair(4, DLDP_RSY), std::pair(5, DLDP_FLUSH)}) {
        bytes[17] = type;
        ASSERT_EQ(decode(), DLDP_ACCEPTED);
        EXPECT_EQ(frame.kind, kind);
    }
}

TEST_F(Frame, TrailingBytesAreAllowed)
{
    bytes.resize(1500, 0xaa);
    EXPECT_EQ(decode(), DLDP_ACCEPTED);
    EXPECT_FALSE(frame.extended);
}

TEST_F(Frame, EachCauseOfADropHasItsCounter)
{
    const std::vector<std::tuple<size_t, uint8_t, dldp_drop>> damage = {
        {15, 2, DLDP_DROP_PROTOCOL},      {16, 2, DLDP_DROP_VERSION},
        {17, 10, DLDP_DROP_TYPE},         {19, 1, DLDP_DROP_AUTH_TYPE},
        {35, 1, DLDP_DROP_AUTHENTICATOR}, {37, 6, DLDP_DROP_INTERVAL}};
    const Bytes good = encode(make_frame(default_settings(3), DLDP_ADVERTISEMENT));

    start_with_neighbors({2});
    for (const auto &[offset, value, cause] : damage) {
        Bytes bad = good;
        bad[offset] = value;
        a.receive(bad);
        EXPECT_EQ(dropped(a, cause), 1U) << dldp_drop_name(cause);
    }
    a.receive(Bytes(good.begin(), good.end() - 1));
    a.receive(good, 100);
    a.receive(bytes);
    for (dldp_drop cause : {DLDP_DROP_TOO_SHORT, DLDP_DROP_VLAN_TAGGED, DLDP_DROP_OWN_FRAME})
        EXPECT_EQ(dropped(a, cause), 1U) << dldp_drop_name(cause);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
}

TEST_F(Frame, SimpleAuthenticationIsThePaddedPassword)
{
    EXPECT_EQ(hex(&first_frame(AUTH_SIMPLE, "abc")[19], 17), "0161626300000000000000000000000000");
}

// The digests of "abc" are the test vectors of RFC 1321 and FIPS 180.
TEST_F(Frame, Md5AuthenticationIsThePasswordsDigest)
{
    EXPECT_EQ(hex(&first_frame(AUTH_MD5, "abc")[19], 17), "02900150983cd24fb0d6963f7d28e17f72");
}

TEST_F(Frame, Sha256AuthenticationIsSplitInTwo)
{
    bytes = first_frame(AUTH_SHA256, "abc");
    EXPECT_EQ(hex(&bytes[19], 17), "03ba7816bf8f01cfea414140de5dae2223");
    EXPECT_EQ(hex(&bytes[64], 16), "b00361a396177a9cb410ff61f20015ad");
}

TEST_F(Frame, AnUnusableKeyIsRefusedAndChangesNothing)
{
    a.credentials = b.credentials = make_credentials(AUTH_MD5, "sixteen bytes ok");
    start_connected();
    for (const char *key : {"", "seventeen bytes!!"}) {
        keys bad = make_credentials(AUTH_MD5, key);
        EXPECT_FALSE(a.configure_with(&bad));
    }
    run_for(60000);
    EXPECT_EQ(entered(b, STATE_PROBE), Times({0}));
    EXPECT_EQ(neighbors_of(b), "1:two_way");
}

class AuthMode : public Protocol, public testing::WithParamInterface<auth_mode>
{
protected:
    void start_with_keys(const std::string &a_key, const std::string &b_key)
    {
        set_all([](Settings &s) { s.extensions = true; });
        a.credentials = make_credentials(GetParam(), a_key);
        b.credentials = make_credentials(GetParam(), b_key);
        start_connected();
        run_for(3000);
    }
};

TEST_P(AuthMode, ADifferentKeyMakesNoNeighbor)
{
    start_with_keys("one", "other");
    EXPECT_EQ(neighbors_of(a), "");
    EXPECT_GT(dropped(a, DLDP_DROP_AUTHENTICATOR), 0U);
    EXPECT_STREQ(a.evidence().peer_auth_mode, setting_word(SETTING_AUTH_MODE, GetParam()));
}

TEST_P(AuthMode, AKeyRotatesOneEndAtATimeWithoutLosingAFrame)
{
    const std::vector<std::tuple<Node *, std::string, std::string>> steps = {
        {&a, "old", "new"}, {&b, "new", "old"}, {&a, "new", ""}, {&b, "new", ""}};

    start_with_keys("old", "old");
    for (const auto &[node, key, accept_key] : steps) {
        node->credentials = make_credentials(GetParam(), key, accept_key);
        node->configure();
        run_for(60000);
    }
    EXPECT_EQ(neighbors_of(a), "2:two_way");
    EXPECT_EQ(dropped(a, DLDP_DROP_AUTHENTICATOR) + dropped(b, DLDP_DROP_AUTHENTICATOR), 0U);
}

INSTANTIATE_TEST_SUITE_P(Keyed, AuthMode,
                         testing::Values(AUTH_SIMPLE, AUTH_MD5, AUTH_SHA256, AUTH_HMAC_SHA256));

TEST_F(Frame, HardwareFramesDecodeAndEncodeUnchanged)
{
    const std::vector<Packet> packets = read_pcap("DLDP_CAPTURE");

    if (packets.empty())
        GTEST_SKIP() << "skipped: DLDP_CAPTURE does not name the H3C capture";
    for (const Packet &packet : packets) {
        bytes = packet.bytes;
        ASSERT_EQ(decode(), DLDP_ACCEPTED) << "the frame at " << packet.time_us;
        ASSERT_EQ(encode(frame), bytes) << "the frame at " << packet.time_us;
    }
    EXPECT_EQ(packets.size(), 1314U);
}

} // namespace
