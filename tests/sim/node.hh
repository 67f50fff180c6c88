// A simulated switch and its ports: liblink and the protocols, driven as dldpsyncd drives them.
#ifndef TESTS_SIM_NODE_HH
#define TESTS_SIM_NODE_HH

#include <functional>
#include <vector>

#include "tests/sim/kernel.hh"

class Network;
class Node;

// The daemon of one switch.
class Switch
{
public:
    explicit Switch(Network &network);
    Switch(const Switch &) = delete;
    Switch &operator=(const Switch &) = delete;

    std::vector<Node *> ports;

    void start(); // With the state that it saved, if it has run before.
    void stop();  // A planned stop.
    void crash();
    void stall(usec_t duration); // Frames and link events queue meanwhile.
    void set_guard(unsigned percent) { device_.mass_failure_percent = percent; }

    bool running() const { return running_; }
    bool stalled() const { return stalled_until_; }
    unsigned guard() const { return device_.mass_failure_percent; }
    bool has_mass_failure() const { return device_has_mass_failure(&device_); }

private:
    friend class Node;
    friend class Network;
    void resume();

    Network &network_;
    device device_{};
    bool running_ = false;
    usec_t stalled_until_ = 0;
};

// A diag_report, by name.
struct Evidence : diag_report {
    bool any_frame, unverified, own_frames, duplicate_identity, neighbor_limit, one_way_neighbor,
        peer_left, stray_echo, daemon_silent;
};

// A port.
class Node
{
public:
    Node(Network &network, Switch &owner, unsigned number);
    Node(const Node &) = delete;
    Node &operator=(const Node &) = delete;
    ~Node() { monitor_destroy(monitor_); }

    Switch &owner;
    Settings settings;
    keys credentials{};
    int phase = PHASE_NONE;
    port_status saved{}; // What the next start finds, if the port has run.

    std::vector<Node *> receivers;
    std::function<void(const Bytes &)> on_send;
    std::function<void(const Bytes &)> on_receive;
    std::function<void(const port_status &before)> on_change;
    std::function<void(const char *text)> on_trace; // Set it before the start.
    std::function<bool(const Bytes &)> loses;       // Which of its frames never arrive.
    size_t queue_limit = SIZE_MAX;                  // Of the frames that wait out a stall.
    bool has_reflector =
        false;                 // Its kernel answers, from the first start on, unless it is blocked.
    bool deaf = false;         // No frame reaches its CPU.
    bool rtnl_is_held = false; // Nobody answers when it asks for its carrier.
    bool cannot_send = false;  // Its kernel refuses its frames, and says so.

    // These act on its whole switch.
    void start() { owner.start(); }
    void stop(unsigned hold_s);
    void crash() { owner.crash(); }
    void stall(usec_t duration) { owner.stall(duration); }

    // Applies 'settings' and 'credentials', which may turn the port on or off.
    void configure();
    bool configure_with(const keys *given);
    void set_link(link_state link);
    void set_punt(punt_state punt);
    void receive(const Bytes &frame, uint16_t vlan_id = 0);
    void reset();

    bool running() const { return monitor_ != nullptr; }
    bool reaches(const Node &other) const;
    bool in_disable() const { return status_.state == STATE_DISABLE; }
    link_state link() const { return link_; }
    monitor *port() const { return monitor_; }
    const port_status &status() const { return status_; }
    std::string name() const;
    Evidence evidence() const;
    std::vector<neighbor> neighbors() const;
    const neighbor *find_neighbor(const Node &other) const;
    uint64_t counter(const std::string &name) const;

private:
    friend class Switch;
    friend class Network;
    static void send(void *owner, const uint8_t *frame, size_t len);
    static void changed(void *owner, const port_status *before);
    static void check_carrier(void *owner);
    static void wake_at(void *owner, usec_t at);
    void create(const port_status *past);
    void destroy();
    void end_if_off();
    void deliver(const Bytes &frame, uint16_t vlan_id);
    void run();

    Network &network_;
    const size_t index_;
    monitor *monitor_ = nullptr;
    link_state link_ = LINK_UP;
    punt_state punt_ = PUNT_READY;
    port_status status_{};
    usec_t wake_at_ = NEVER;
    bool has_run_ = false;
    bool kernel_answers_ = false; // By the last roster.
    bool send_failed_ = false;
    std::vector<std::pair<Bytes, uint16_t>> backlog_;
};

#endif
