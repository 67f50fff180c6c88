// libdldp ports joined by strands, on a virtual clock. The unit tests and the simulator share it.
#ifndef TESTS_SIM_NETWORK_HH
#define TESTS_SIM_NETWORK_HH

#include <deque>
#include <functional>
#include <map>
#include <random>
#include <string>
#include <vector>

extern "C" {
#include "libdldp/auth.h"
#include "libdldp/frame.h"
#include "libdldp/port.h"
}

#include "tests/sim/kernel.hh"

// The product's defaults, for the port with this number. Extensions are off.
dldp_settings default_settings(unsigned number);
dldp_credentials make_credentials(dldp_auth_mode mode, const std::string &key,
                                  const std::string &accept_key = "");

class Network;

// A port, and the process that runs it.
class Node
{
public:
    Node(Network &network, unsigned number);
    Node(const Node &) = delete;
    Node &operator=(const Node &) = delete;
    ~Node();

    dldp_settings settings;
    dldp_credentials credentials{};
    std::vector<Node *> receivers;
    std::function<void(const Bytes &)> on_send;
    std::function<void(const Bytes &)> on_receive;
    std::function<void(const dldp_status &before)> on_change;
    bool may_blame_silence = true;
    bool has_spare = false;
    std::function<bool(const Bytes &)> loses; // Which of the frames that it sends never arrive.
    size_t queue_limit = SIZE_MAX;            // Of the frames that wait out a stall.
    bool has_reflector =
        false; // Its kernel answers, from the first start on, unless it is blocked.

    // Starts the process, with the verdict that it saved if it has run before.
    void start();
    void configure();
    void stop(unsigned hold_s); // A planned stop, as dldpsyncd does it.
    void crash();
    void stall(dldp_usec duration); // Frames queue meanwhile.
    void set_link(dldp_link link);
    void receive(const Bytes &frame, uint16_t vlan_id = 0);

    bool running() const { return port_ != nullptr; }
    bool reaches(const Node &other) const;
    bool in_disable() const { return status_.state == DLDP_STATE_DISABLE; }
    dldp_link link() const { return link_; }
    dldp_port *port() const { return port_; }
    const dldp_status &status() const { return status_; }
    dldp_evidence evidence() const;
    std::vector<dldp_neighbor> neighbors() const;

private:
    friend class Network;
    static void send(void *context, const uint8_t *frame, size_t len);
    static void changed(void *context);
    dldp_usec wake_time() const;
    void wake();

    Network &network_;
    dldp_port *port_ = nullptr;
    dldp_link link_ = DLDP_LINK_UP;
    dldp_status status_{};
    bool has_run_ = false;
    dldp_usec stalled_until_ = 0;
    std::vector<Bytes> backlog_;
};

class Network
{
public:
    explicit Network(uint64_t seed = 1) : random(seed) {}

    // Not 0, so that a forgotten "now +" shows.
    static constexpr dldp_usec EPOCH = 1000 * DLDP_SEC;

    std::mt19937_64 random;
    std::deque<Node> nodes;
    dldp_usec now = EPOCH;
    dldp_usec latency = 0;
    dldp_usec jitter = 0; // Reorders.
    unsigned loss_percent = 0;
    unsigned duplicate_percent = 0;

    Node &add_node() { return nodes.emplace_back(*this, static_cast<unsigned>(nodes.size() + 1)); }
    uint64_t below(uint64_t limit) { return random() % limit; }
    bool chance(unsigned percent) { return percent && below(100) < percent; }

    // Two nodes get a good fibre; more get a hub.
    static void connect(const std::vector<Node *> &ends);
    static void cut(Node &sender, const Node &receiver);

    // Includes whatever is due at 'time' itself.
    void run_until(dldp_usec time);
    void run_for(dldp_usec duration) { run_until(now + duration); }
    bool is_quiet() const { return in_flight_.empty(); }

private:
    friend class Node;
    void carry(const Node &sender, const Bytes &frame);

    std::multimap<dldp_usec, std::pair<Node *, Bytes>> in_flight_;
};

#endif
