// libudld ports joined by strands, on a virtual clock. The unit tests and the simulator share it.
#ifndef TESTS_SIM_UDLD_NETWORK_HH
#define TESTS_SIM_UDLD_NETWORK_HH

#include <deque>
#include <functional>
#include <map>
#include <random>
#include <set>
#include <vector>

extern "C" {
#include "libudld/frame.h"
#include "libudld/port.h"
}

namespace udld
{

using Bytes = std::vector<uint8_t>;

struct Network;

// A port, and the process that runs it.
class Node
{
public:
    Node(Network &network, unsigned number);
    Node(const Node &) = delete;
    Node &operator=(const Node &) = delete;
    ~Node() { crash(); }

    udld_settings settings{};
    udld_status status{};
    udld_link link = UDLD_LINK_UP;
    udld_port *port = nullptr;
    std::set<size_t> receivers; // Indexes of nodes.
    const size_t index;
    bool may_blame_silence = true;
    udld_usec stalled_until = 0; // Frames queue meanwhile.
    std::function<void(const Bytes &)> on_send;
    std::function<void(const udld_status &before)> on_change;

    // Starts the process, with the verdict that it last had.
    void start();
    void configure();
    void stop(); // A planned stop, as dldpsyncd does it.
    void crash();
    void set_link(udld_link to);
    void receive(const Bytes &frame, bool tagged = false);

    bool disabled() const { return status.state == UDLD_STATE_DISABLED; }
    bool reaches(const Node &other) const { return receivers.count(other.index); }
    udld_evidence evidence() const;
    std::vector<udld_neighbor> neighbors() const;

private:
    friend struct Network;
    udld_usec wake_time() const;
    void wake();

    Network &network_;
    std::vector<Bytes> backlog_;
};

struct Network {
    explicit Network(uint64_t seed = 1) : random(seed) {}

    static constexpr udld_usec EPOCH = 1000 * UDLD_SEC;

    std::mt19937_64 random;
    std::deque<Node> nodes;
    udld_usec now = EPOCH;
    udld_usec jitter = 0;
    unsigned loss_percent = 0;
    std::multimap<udld_usec, std::pair<size_t, Bytes>> in_flight;

    Node &add_node() { return nodes.emplace_back(*this, static_cast<unsigned>(nodes.size())); }
    uint64_t below(uint64_t limit) { return random() % limit; }
    bool chance(unsigned percent) { return below(100) < percent; }

    // Two nodes get a good fibre; more get a hub.
    static void connect(const std::vector<Node *> &ends);
    void carry(const Node &sender, const Bytes &frame);
    void run_for(udld_usec duration);
};

} // namespace udld

#endif
