// What the protocol tests share: recording what a port sends, and playing the far end by hand.
#ifndef TESTS_UNIT_FIXTURE_HH
#define TESTS_UNIT_FIXTURE_HH

#include <gtest/gtest.h>

#include <map>

#include "tests/sim/network.hh"

using Times = std::vector<long>; // Milliseconds since the test began.

class Protocol : public testing::Test
{
    struct Log {
        std::vector<std::pair<long, Bytes>> frames;
        std::vector<std::pair<long, port_state>> states;
    };
    mutable std::map<const Node *, Log> logs_;

protected:
    Network net;
    Node &a = add_node();
    Node &b = add_node();

    Node &add_node();
    long now_ms() const { return static_cast<long>((net.now - Network::EPOCH) / MILLISECOND); }
    void run_to(long ms) { net.run_until(Network::EPOCH + ms * MILLISECOND); }
    void run_for(long ms) { net.run_for(ms * MILLISECOND); }

    // A second fibre between the switches of a and b. Add it before they start.
    Node *a2 = nullptr;
    Node *b2 = nullptr;
    void add_second_link();

    // Starts every switch at this moment, with the other nodes on a good fibre or a hub.
    void start_connected();
    void set_all(const std::function<void(Settings &)> &change);

    // What a node has done since the test began, or since forget().
    Times sent(const Node &node, dldp_kind kind) const;
    std::vector<Bytes> frames(const Node &node) const;
    dldp_frame last_sent(const Node &node, dldp_kind kind) const;
    Times entered(const Node &node, port_state state) const;
    void forget() { logs_.clear(); }

    // A frame as 'from' would send it, addressed to 'to' if given.
    static dldp_frame make_frame(const Settings &from, dldp_kind kind, const Node *to = nullptr);
    static Bytes encode(const dldp_frame &frame);

    // Hands 'a' such a frame from the port with that number, and lets it react.
    void hear(unsigned number, dldp_kind kind, const Node *to = nullptr);

    // Starts 'a' alone, and makes these ports its two-way neighbours.
    void start_with_neighbors(std::initializer_list<unsigned> numbers);

    static std::string neighbors_of(const Node &node); // "2:two_way 3:unknown"
    static unsigned timed_by_ms(const Node &node);     // Its first neighbour.
    static uint64_t dropped(const Node &node, dldp_drop cause);
};

#endif
