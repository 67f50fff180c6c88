// What the UDLD tests share: two ports, what they send, and a far end played by hand.
#ifndef TESTS_UNIT_UDLD_FIXTURE_HH
#define TESTS_UNIT_UDLD_FIXTURE_HH

#include <gtest/gtest.h>

#include "tests/sim/network.hh"
#include "tests/unit/pcap.hh"

namespace udld
{

constexpr uint8_t RSY = UDLD_FLAG_RT | UDLD_FLAG_RSY;

inline udld_bytes bytes_of(const std::string &text)
{
    return {reinterpret_cast<const uint8_t *>(text.data()), text.size()};
}

inline std::string text_of(udld_bytes bytes)
{
    return {bytes.data, bytes.data + bytes.len};
}

inline udld_frame decode(const Bytes &bytes)
{
    udld_frame frame{};

    EXPECT_EQ(udld_frame_decode(bytes.data(), bytes.size(), &frame), UDLD_ACCEPTED);
    return frame;
}

inline Bytes encode(const udld_frame &frame)
{
    Bytes bytes(udld_frame_len(&frame));

    udld_frame_encode(&frame, bytes.data());
    return bytes;
}

// From the port Gi0/1 of 'device'.
inline Bytes make_frame(const std::string &device, udld_opcode opcode, uint8_t flags,
                        const Node *hears = nullptr, uint8_t interval_s = 7)
{
    const std::string port = "Gi0/1";
    uint8_t list[UDLD_FRAME_MAX];
    udld_frame frame{};

    frame.opcode = opcode;
    frame.flags = flags;
    frame.sender = {bytes_of(device), bytes_of(port)};
    frame.interval_s = interval_s;
    frame.sequence = 1;
    if (hears) {
        udld_id id = udld_id_make(hears->settings.device_id.c_str(), hears->settings.names.port);
        frame.echo = {list, udld_echo_put(&id, list)};
    }
    return encode(frame);
}

class Udld : public testing::Test
{
protected:
    Network net;
    Node &a = add_node();
    Node &b = add_node();
    std::vector<Packet> sent; // By 'a'.

    Udld()
    {
        a.on_send = [this](const Bytes &frame) {
            sent.push_back({net.now - Network::EPOCH, frame});
        };
    }

    Node &add_node() { return set_up(net.add_node()); }

    Node &set_up(Node &node)
    {
        Settings &settings = node.settings;

        settings.device_id = std::string("id-of-") + settings.names.host;
        settings.protocol = PROTOCOL_UDLD;
        settings.interval_s = 15;
        settings.initial_delay_s = 0;
        settings.hold_time_s = 180;
        return node;
    }

    // b gets all that a is known by.
    void make_twins()
    {
        b.settings.names = a.settings.names;
        b.settings.device_id = a.settings.device_id;
    }

    void run_for(double seconds) { net.run_for(static_cast<usec_t>(seconds * SECOND)); }

    // Starts every node on a good fibre or a hub, and lets them reach their message time.
    void start_connected()
    {
        std::vector<Node *> ends;

        for (Switch &each : net.switches)
            ends.push_back(each.ports.front());
        Network::connect(ends);
        for (Switch &each : net.switches)
            each.start();
        run_for(48);
    }

    // Returns -1 if that takes over ten minutes.
    double seconds_until(const std::function<bool()> &condition)
    {
        for (int tenths = 0; tenths < 6000; tenths++, net.run_for(SECOND / 10)) {
            if (condition())
                return tenths / 10.0;
        }
        return -1;
    }
};

} // namespace udld

#endif
