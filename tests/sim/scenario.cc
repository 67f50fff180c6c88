#include "tests/sim/scenario.hh"

namespace
{

constexpr usec_t STALL_MAX = 30 * SECOND;
constexpr usec_t JITTER_MAX = 300 * MILLISECOND;
constexpr usec_t OBSERVATION = 45 * SECOND;
constexpr unsigned HOLD_S = 15; // require_neighbor waits this out, so it is within the bounds.

} // namespace

Scenario::Scenario(uint64_t seed, Recorder &recorder)
    : network_(seed, &recorder), topology_(static_cast<Topology>(network_.below(3))),
      gentle_(network_.chance(20))
{
    size_t count = topology_ == Topology::PAIR ? 2 : 4;

    if (topology_ == Topology::HUB && network_.chance(50))
        count = 3;
    while (count--)
        network_.add_node();
    network_.latency = 1 + static_cast<usec_t>(network_.below(500));
}

unsigned Scenario::choose_interval()
{
    return 1 + static_cast<unsigned>(network_.below(5));
}

// The fastest rates are rare because they are dear to simulate.
unsigned Scenario::choose_fast_interval()
{
    if (network_.chance(30))
        return 0;
    return static_cast<unsigned>(network_.chance(4) ? FAST_INTERVAL_MIN_MS + network_.below(97)
                                                    : 300 + network_.below(700));
}

// A segment agrees on what the manuals require, and on one multi-neighbour policy.
void Scenario::choose_settings()
{
    auto auth_mode =
        static_cast<enum auth_mode>(network_.chance(70) ? 0 : network_.below(AUTH_MODE_COUNT));
    auto policy = static_cast<enum disable_on>(network_.chance(30));
    unsigned interval = choose_interval();
    unsigned extensions_percent =
        auth_mode == AUTH_HMAC_SHA256 ? 100 : 50 * static_cast<unsigned>(network_.below(3));
    bool damped = topology_ != Topology::HUB && network_.chance(5);

    free_intervals_ = extensions_percent == 100 && topology_ == Topology::PAIR;
    for (Node &node : network_.nodes) {
        Settings &settings = node.settings;

        node.credentials = make_credentials(auth_mode, "key");
        settings.hold_time_s = HOLD_S;
        settings.interval_s = free_intervals_ ? choose_interval() : interval;
        settings.disable_on = policy;
        settings.work_mode = network_.chance(25) ? WORK_NORMAL : WORK_ENHANCED;
        settings.shutdown_mode =
            static_cast<enum shutdown_mode>(network_.chance(80) ? 0 : network_.below(3));
        settings.delaydown_s = choose_interval();
        settings.require_neighbor = !gentle_ && network_.chance(20);
        settings.initial_delay_s = static_cast<unsigned>(network_.below(12));
        settings.extensions = network_.chance(extensions_percent);
        settings.fast_interval_ms = choose_fast_interval();
        settings.flap_damping_s = damped && network_.chance(70);
        node.owner.set_guard(network_.chance(10) ? 50 : 0);
        node.has_reflector = network_.chance(60);
        network_.note(node, "auth " + std::to_string(auth_mode) +
                                (node.has_reflector ? ", reflector," : ",") + settings.text());
    }
}

void Scenario::wire_properly()
{
    std::vector<Node *> ends;

    for (Node &node : network_.nodes) {
        ends.push_back(&node);
        if (topology_ != Topology::HUB && ends.size() == 2) {
            Network::connect(ends);
            ends.clear();
        }
    }
    Network::connect(ends);
}

void Scenario::miswire()
{
    Node &victim = any_node();
    auto &nodes = network_.nodes;

    switch (network_.below(6)) {
    case 0: // Its receive strand is cut.
        for (Node &node : nodes)
            Network::cut(node, victim);
        break;
    case 1: // Its transmit strand is.
        victim.receivers.clear();
        break;
    case 2: // Its Tx is patched to its Rx.
        for (Node &node : nodes)
            Network::cut(node, victim);
        victim.receivers = {&victim};
        break;
    case 3:
        for (size_t i = 0; topology_ == Topology::TWO_PAIRS && i < nodes.size(); i++)
            nodes[i].receivers = {&nodes[(i + 1) % nodes.size()]};
        // A hub that reflects, as a looped bridge would.
        for (size_t i = 0; topology_ == Topology::HUB && i < nodes.size(); i++) {
            if (!nodes[i].receivers.empty() && !nodes[i].reaches(nodes[i]))
                nodes[i].receivers.push_back(&nodes[i]);
        }
        break;
    default:
        wire_properly();
    }

    for (const Node &node : nodes) {
        std::string list = "reaches";
        for (const Node *receiver : node.receivers)
            list += std::string(" ") + receiver->settings.names.host;
        network_.note(node, list);
    }
}

void Scenario::harmless_event(Node &node)
{
    Settings &settings = node.settings;

    switch (network_.below(5)) {
    case 0:
        network_.note(node, node.running() ? "stops" : "starts");
        node.running() ? node.stop(HOLD_S) : node.start();
        return;
    case 1:
        if (free_intervals_)
            settings.interval_s = choose_interval();
        break;
    case 2:
        if (!free_intervals_ && node.credentials.mode != AUTH_HMAC_SHA256)
            settings.extensions = !settings.extensions;
        break;
    case 3:
        settings.work_mode = settings.work_mode == WORK_NORMAL ? WORK_ENHANCED : WORK_NORMAL;
        break;
    default:
        settings.fast_interval_ms = choose_fast_interval();
    }
    network_.note(node, "is set to" + settings.text());
    node.configure();
}

void Scenario::harmful_event(Node &node)
{
    switch (network_.below(7)) {
    case 0:
        network_.note(node, node.running() ? "crashes" : "starts");
        node.running() ? node.crash() : node.start();
        break;
    case 1:
        network_.note(node, node.link() == LINK_UP ? "loses its link" : "gets its link");
        node.set_link(node.link() == LINK_UP ? static_cast<link_state>(network_.below(2))
                                             : LINK_UP);
        break;
    case 2:
        network_.note(node, "stalls");
        if (node.running())
            node.stall(1 + static_cast<usec_t>(network_.below(STALL_MAX)));
        break;
    case 3:
        network_.loss_percent = static_cast<unsigned>(network_.below(70));
        network_.jitter = static_cast<usec_t>(network_.below(JITTER_MAX));
        lossy_ = true;
        network_.note(node, "loss " + std::to_string(network_.loss_percent));
        break;
    default:
        miswire();
    }
}

void Scenario::run_faults()
{
    Oracle oracle(network_);

    for (Node &node : network_.nodes) {
        node.on_change = [this, &node, &oracle](const port_status &before) {
            require(!gentle_ || !node.in_disable(), node, "was disabled without cause");
            bool was_only_shown = !before.blocked && node.status().release == RELEASE_CAUSE_GONE;
            if (before.state == STATE_DISABLE && !node.in_disable() && !was_only_shown)
                oracle.check_release(node);
        };
        network_.run_for(static_cast<usec_t>(network_.below(SECOND)));
        node.start();
    }

    network_.duplicate_percent = network_.chance(30) ? 20 : 0;
    for (uint64_t events = network_.below(12); events; events--) {
        network_.run_for(static_cast<usec_t>(
            network_.below(network_.chance(30) ? 100 * MILLISECOND : 12 * SECOND)));
        oracle.note_wiring();
        if (gentle_ || network_.chance(25))
            harmless_event(any_node());
        else
            harmful_event(any_node());
    }
    oracle.note_wiring();
    end_faults();
    oracle.note_calm();
    judge(oracle);
}

void Scenario::end_faults()
{
    network_.loss_percent = network_.duplicate_percent = 0;
    network_.jitter = 0;
    for (Node &node : network_.nodes) {
        node.set_link(LINK_UP);
        if (!node.running())
            node.start();
        node.stall(1);
        network_.note(node, "the faults are over");
    }
    network_.run_for(JITTER_MAX + MILLISECOND);
}

void Scenario::judge(const Oracle &oracle)
{
    usec_t calm_at = network_.now;

    network_.run_for(oracle.detection_bound());
    oracle.check_one_way_links_are_blocked();

    // In hybrid mode the operator must come round. Twice, because one port's return can trip
    // another.
    for (int round = 0; round < 2; round++) {
        bool waiting = false;

        for (Node &node : network_.nodes) {
            if (!node.status().awaits_operator)
                continue;
            network_.note(node, "is shut down and started up");
            node.settings.shutdown_mode = round ? SHUTDOWN_AUTO : SHUTDOWN_HYBRID;
            node.configure();
            node.set_link(LINK_ADMIN_DOWN);
            node.set_link(LINK_UP);
            waiting = true;
        }
        if (waiting) {
            calm_at = network_.now;
            network_.run_for(oracle.detection_bound());
        }
    }

    network_.run_until(calm_at + oracle.recovery_bound());
    oracle.check_two_way_links_forward(lossy_);
    if (gentle_)
        oracle.check_rates();
    observe();
    oracle.check_one_way_links_are_blocked();
}

// From here on nothing may change, and a port without the extensions must see none of them.
void Scenario::observe()
{
    for (Node &node : network_.nodes) {
        node.on_change = [&node](const port_status &before) {
            require(node.status().state == before.state, node, "oscillates");
        };
        node.on_send = [&node](const Bytes &frame) {
            for (const Node *receiver : node.receivers) {
                bool audible = receiver->reaches(node) && !receiver->status().awaits_operator;

                require(frame.size() == DLDP_FRAME_LEN || receiver->settings.extensions || !audible,
                        node, "sends extensions to a classic neighbor");
            }
        };
    }
    network_.run_for(OBSERVATION);
}

void Scenario::run()
{
    choose_settings();
    wire_properly();
    if (!gentle_ && network_.chance(30))
        miswire();
    run_faults();
}
