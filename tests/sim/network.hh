// Switches joined by strands, on a virtual clock. The unit tests and the simulator share it.
#ifndef TESTS_SIM_NETWORK_HH
#define TESTS_SIM_NETWORK_HH

#include <deque>
#include <queue>
#include <random>

#include "tests/sim/node.hh"

// What a run of the simulator wants of each of its networks.
struct Recorder {
    bool story = false; // Print each event, and each change of status.
    bool debug = false; // And the ports' debug logs.
    bool hashing = false;
    uint64_t hash = 0; // Of every frame and every change of status, with their times.
};

class Network
{
public:
    explicit Network(uint64_t seed = 1, Recorder *recorder = nullptr)
        : random(seed), recorder_(recorder)
    {
    }

    // Not 0, so that a forgotten "now +" shows.
    static constexpr usec_t EPOCH = 1000 * SECOND;

    std::mt19937_64 random;
    std::deque<Switch> switches;
    std::deque<Node> nodes;
    usec_t now = EPOCH;
    usec_t latency = 0;
    usec_t jitter = 0; // Reorders.
    unsigned loss_percent = 0;
    unsigned duplicate_percent = 0;

    // A switch with one port; and one more port for the switch of 'sibling'.
    Node &add_node();
    Node &add_port(const Node &sibling);

    uint64_t below(uint64_t limit) { return random() % limit; }
    usec_t between(usec_t least, usec_t most);
    bool chance(unsigned percent) { return percent && below(100) < percent; }

    // Two nodes get a good fibre; more get a hub.
    static void connect(const std::vector<Node *> &ends);
    static void cut(Node &sender, const Node &receiver);

    // Includes whatever is due at 'time' itself.
    void run_until(usec_t time);
    void run_for(usec_t duration) { run_until(now + duration); }
    bool is_quiet() const { return in_flight_.empty(); }

    // A line of the story, if that is being told.
    bool tells_story() const { return recorder_ && recorder_->story; }
    void note(const std::string &what) const;
    void note(const Node &node, const std::string &what) const;

private:
    friend class Node;
    friend class Switch;

    struct Flight {
        usec_t at;
        uint64_t serial;
        Node *receiver;
        Bytes frame;

        bool operator<(const Flight &other) const
        {
            return std::pair(at, serial) > std::pair(other.at, other.serial);
        }
    };
    using Alarm = std::pair<usec_t, size_t>; // When, and the index of a node. It may be outdated.

    Node &add_to(Switch &owner);
    void carry(const Node &sender, Bytes frame);
    void wake(const Node &node, usec_t at);
    void record(const Node &node, const Bytes &frame);
    void record(const Node &node, const port_status &before);
    void mix(uint64_t value);

    Recorder *recorder_;
    uint64_t flights_ = 0;
    std::vector<Flight> in_flight_; // A heap.
    std::priority_queue<Alarm, std::vector<Alarm>, std::greater<>> alarms_;
};

// Throws std::runtime_error unless 'condition' holds.
void require(bool condition, const Node &node, const char *what);

#endif
