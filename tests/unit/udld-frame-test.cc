// UDLD's bytes, and our port beside the captures of Cisco's.
#include <cstring>

#include "tests/unit/udld-fixture.hh"

namespace udld
{
namespace
{

constexpr size_t AT_LENGTH = 13, AT_PDU = 22, AT_CHECKSUM = 24, AT_TLVS = 26;

#define READ_CAPTURE(packets, name)                                                                \
    auto packets = read_pcap("UDLD_CAPTURES", std::string("/") + (name));                          \
    if (packets.empty())                                                                           \
    GTEST_SKIP() << "skipped: UDLD_CAPTURES does not name the folder of Cisco's captures"

udld_drop verdict_on(const Bytes &bytes)
{
    udld_frame frame;

    return udld_frame_decode(bytes.data(), bytes.size(), &frame);
}

// Sets the length and the checksum. At an odd length the last byte counts as 'last_word'.
Bytes sealed(Bytes bytes, uint32_t last_word = 0)
{
    uint32_t sum = bytes.size() % 2 ? last_word : 0;

    bytes[AT_LENGTH] = static_cast<uint8_t>(bytes.size() - 14);
    bytes[AT_CHECKSUM] = bytes[AT_CHECKSUM + 1] = 0;
    for (size_t at = AT_PDU; at + 1 < bytes.size(); at += 2)
        sum += bytes[at] << 8 | bytes[at + 1];
    sum = ~(sum % 0xffff);
    bytes[AT_CHECKSUM] = static_cast<uint8_t>(sum >> 8);
    bytes[AT_CHECKSUM + 1] = static_cast<uint8_t>(sum);
    return bytes;
}

Bytes with_tlvs(std::initializer_list<Bytes> tlvs)
{
    Bytes bytes = make_frame("x", UDLD_PROBE, 0);

    bytes.resize(AT_TLVS);
    for (const Bytes &tlv : tlvs)
        bytes.insert(bytes.end(), tlv.begin(), tlv.end());
    return sealed(bytes, bytes.back());
}

class UdldCapture : public testing::TestWithParam<std::pair<const char *, size_t>>
{
};

TEST_P(UdldCapture, EveryFrameDecodesAndEncodesUnchanged)
{
    READ_CAPTURE(packets, GetParam().first);
    EXPECT_EQ(packets.size(), GetParam().second);
    for (Packet &packet : packets) {
        Bytes &bytes = packet.bytes;

        if (bytes[0] != UDLD_GROUP[0]) {
            // Linux's cooked header has the source where Ethernet has it, and no length.
            bytes.erase(bytes.begin() + 14, bytes.begin() + 16);
            memcpy(bytes.data(), UDLD_GROUP, MAC_LEN);
            bytes[AT_LENGTH - 1] = 0;
            bytes[AT_LENGTH] = static_cast<uint8_t>(bytes.size() - 14);
        }
        EXPECT_EQ(encode(decode(bytes)), bytes);
    }
}

INSTANTIATE_TEST_SUITE_P(Cisco, UdldCapture,
                         testing::Values(std::pair("tcpdump-UDLD.pcap", 29),
                                         std::pair("iosv-UDLD-enabled.pcap", 8),
                                         std::pair("wireshark-udld.pcap", 1),
                                         std::pair("wireshark-hari-udld-only.pcap", 3),
                                         std::pair("wireshark-mo-call-udld-only.pcap", 5)));

// The parameter is the first frame of the switch that we play.
class UdldStandIn : public Udld, public testing::WithParamInterface<size_t>
{
};

TEST_P(UdldStandIn, GivenOneSwitchsFramesWeSendTheOthers)
{
    READ_CAPTURE(packets, "tcpdump-UDLD.pcap");
    const udld_frame first = decode(packets[GetParam()].bytes);
    std::vector<Packet> expected;

    const remote names = udld_remote(&first.sender, first.name);
    a.settings.device_id = names.device;
    copy_text(a.settings.names.port, sizeof a.settings.names.port, names.port);
    copy_text(a.settings.names.host, sizeof a.settings.names.host, names.host);
    memcpy(a.settings.src_mac, first.src_mac, MAC_LEN);
    a.start();
    for (const Packet &packet : packets) {
        if (memcmp(decode(packet.bytes).src_mac, first.src_mac, MAC_LEN) == 0) {
            expected.push_back(packet);
            continue;
        }
        if (packet.time_us)
            net.run_for(Network::EPOCH + packet.time_us - net.now);
        a.receive(packet.bytes);
    }
    run_for(2);

    // One switch's second Echo comes 0.6 s early, and one of the other's Probes 0.6 s late.
    ASSERT_EQ(sent.size(), expected.size());
    for (size_t i = 0; i < sent.size(); i++) {
        EXPECT_EQ(sent[i].bytes, expected[i].bytes) << "frame " << i;
        EXPECT_NEAR(sent[i].time_us, expected[i].time_us, i < 1 ? 1000 : 620000) << "frame " << i;
    }
    EXPECT_TRUE(a.status().two_way);
}

INSTANTIATE_TEST_SUITE_P(Cisco, UdldStandIn, testing::Values(0, 1));

TEST(UdldFrame, AllThreeChecksumsOfAnOddLengthAreAcceptedAndCiscosIsMade)
{
    Bytes bytes = make_frame("xy", UDLD_PROBE, 0);

    ASSERT_EQ(bytes.size() % 2, 1U);
    bytes.back() = 0x9e;
    for (uint32_t last_word : {0x9e00, 0x009e, 0xff9d})
        EXPECT_EQ(encode(decode(sealed(bytes, last_word))), sealed(bytes, 0xff9d));
    EXPECT_EQ(verdict_on(sealed(bytes, 0xff9e)), UDLD_DROP_CHECKSUM);
}

TEST(UdldFrame, EachFaultOfTheHeaderHasItsCause)
{
    const Bytes good = make_frame("x", UDLD_PROBE, 0);
    auto with = [&](size_t at, uint8_t value) {
        Bytes bytes = good;

        bytes[at] = value;
        return verdict_on(bytes);
    };

    EXPECT_EQ(with(5, 0xcd), UDLD_DROP_PROTOCOL);
    EXPECT_EQ(with(AT_PDU - 2, 0x20), UDLD_DROP_PROTOCOL);
    EXPECT_EQ(with(AT_LENGTH, 11), UDLD_DROP_LENGTH);
    EXPECT_EQ(with(AT_PDU, 0x41), UDLD_DROP_VERSION);
    EXPECT_EQ(with(AT_PDU, 0x20), UDLD_DROP_OPCODE);
    EXPECT_EQ(with(AT_PDU, 0x24), UDLD_DROP_OPCODE);
    EXPECT_EQ(with(AT_TLVS + 4, 'y'), UDLD_DROP_CHECKSUM);
    for (Bytes cut; cut.size() < good.size(); cut.push_back(good[cut.size()]))
        EXPECT_EQ(verdict_on(cut), UDLD_DROP_LENGTH);

    Bytes padded = good;
    padded.resize(good.size() + 9, 0xee);
    EXPECT_EQ(encode(decode(padded)), good);
}

TEST(UdldFrame, UnknownTlvsAreSkippedAndBadOnesVoidTheFrame)
{
    const Bytes device{0, 1, 0, 5, 'd'}, port{0, 2, 0, 5, 'p'}, interval{0, 4, 0, 5, 7};
    const Bytes echo{0, 3, 0, 8, 0, 0, 0, 0};

    EXPECT_EQ(verdict_on(with_tlvs({{0, 99, 0, 4}, interval, echo, port, device})), UDLD_ACCEPTED);
    for (const Bytes &bad : {
             with_tlvs({port, echo, interval}),
             with_tlvs({device, {0, 2, 0, 4}, echo, interval}),
             with_tlvs({device, port, interval}),
             with_tlvs({device, port, echo}),
             with_tlvs({device, port, echo, interval, {0, 99, 0, 3}}),
             with_tlvs({device, port, echo, interval, {0, 99, 0, 5}}),
             with_tlvs({device, port, interval, {0, 3, 0, 8, 255, 255, 255, 255}}),
             with_tlvs({device, port, interval, {0, 3, 0, 13, 0, 0, 0, 1, 0, 1, 'd', 0, 1}}),
         })
        EXPECT_EQ(verdict_on(bad), UDLD_DROP_TLV);
}

TEST_F(Udld, OurFramesHaveAnEvenLengthWhateverTheNames)
{
    a.start();
    for (size_t len = 0; len < sizeof a.settings.names.host; len++) {
        snprintf(a.settings.names.host, sizeof a.settings.names.host, "%s",
                 std::string(len, 'h').c_str());
        a.configure();
        a.receive(make_frame(std::string(1 + len % 5, 'n'), UDLD_PROBE, RSY));
        run_for(2);
    }
    ASSERT_GT(sent.size(), 64U);
    for (const Packet &packet : sent)
        EXPECT_EQ(packet.bytes.size() % 2, 0U);
}

TEST_F(Udld, IdsAreEchoedByteForByteAndShownPrintable)
{
    const std::string odd("a\0\xff\nb", 5);
    udld_id id;

    a.start();
    a.receive(make_frame(odd, UDLD_PROBE, UDLD_FLAG_RT));
    udld_bytes echo = decode(sent.back().bytes).echo;
    ASSERT_TRUE(udld_echo_take(&echo, &id));
    EXPECT_EQ(text_of(id.device), odd);
    EXPECT_STREQ(a.neighbors().at(0).remote.device, "a???b");
}

} // namespace
} // namespace udld
