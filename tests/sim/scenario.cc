#include "tests/sim/scenario.hh"

#include <cstdio>

namespace
{

constexpr dldp_usec STALL_MAX = 30 * DLDP_SEC;
constexpr dldp_usec JITTER_MAX = 300 * DLDP_MSEC;
constexpr dldp_usec OBSERVATION = 45 * DLDP_SEC;
constexpr unsigned HOLD_S = 15; // require_neighbor waits this out, so it is within the bounds.

} // namespace

Scenario::Scenario(uint64_t seed, bool trace)
    : network_(seed), trace_(trace), topology_(static_cast<Topology>(network_.below(3))),
      gentle_(network_.chance(20))
{
    size_t count = topology_ == Topology::PAIR ? 2 : 4;

    if (topology_ == Topology::HUB && network_.chance(50))
        count = 3;
    while (count--)
        network_.add_node();
    network_.latency = 1 + static_cast<dldp_usec>(network_.below(500));
}

void Scenario::note(const Node &node, const std::string &what) const
{
    if (trace_)
        printf("%10.4f %s %s\n", static_cast<double>(network_.now - Network::EPOCH) / DLDP_SEC,
               node.settings.names.host, what.c_str());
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
    return static_cast<unsigned>(network_.chance(4) ? DLDP_FAST_MIN_MS + network_.below(97)
                                                    : 300 + network_.below(700));
}

// A segment agrees on what the manuals require, and on one multi-neighbour policy.
void Scenario::choose_settings()
{
    auto auth_mode =
        static_cast<dldp_auth_mode>(network_.chance(70) ? 0 : network_.below(DLDP_AUTH_MODE_COUNT));
    auto policy = static_cast<dldp_disable_on>(network_.chance(30));
    unsigned interval = choose_interval();
    unsigned extensions_percent =
        auth_mode == DLDP_AUTH_HMAC_SHA256 ? 100 : 50 * static_cast<unsigned>(network_.below(3));
    bool damped = topology_ != Topology::HUB && network_.chance(5);

    free_intervals_ = extensions_percent == 100 && topology_ == Topology::PAIR;
    for (Node &node : network_.nodes) {
        dldp_settings &settings = node.settings;

        node.credentials = make_credentials(auth_mode, "key");
        settings.interval_s = free_intervals_ ? choose_interval() : interval;
        settings.disable_on = policy;
        settings.work_mode = network_.chance(25) ? DLDP_NORMAL : DLDP_ENHANCED;
        settings.shutdown_mode =
            static_cast<dldp_shutdown_mode>(network_.chance(80) ? 0 : network_.below(3));
        settings.delaydown_s = choose_interval();
        settings.require_neighbor = !gentle_ && network_.chance(20);
        settings.initial_delay_s = static_cast<unsigned>(network_.below(12));
        settings.extensions = network_.chance(extensions_percent);
        settings.fast_interval_ms = choose_fast_interval();
        settings.flap_damping_s = damped && network_.chance(70);
        settings.patient = network_.chance(10);
        node.has_reflector = network_.chance(60);
        note(node, "interval " + std::to_string(settings.interval_s) + " fast " +
                       std::to_string(settings.fast_interval_ms) + " extensions " +
                       std::to_string(settings.extensions) + " work_mode " +
                       std::to_string(settings.work_mode) + " shutdown_mode " +
                       std::to_string(settings.shutdown_mode) + " disable_on " +
                       std::to_string(policy) + " auth " + std::to_string(auth_mode) + " require " +
                       std::to_string(settings.require_neighbor) + " damping " +
                       std::to_string(settings.flap_damping_s) + " reflector " +
                       std::to_string(node.has_reflector));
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
        note(node, list);
    }
}

void Scenario::harmless_event(Node &node)
{
    dldp_settings &settings = node.settings;

    switch (network_.below(5)) {
    case 0:
        note(node, node.running() ? "stops" : "starts");
        node.running() ? node.stop(HOLD_S) : node.start();
        return;
    case 1:
        if (free_intervals_)
            settings.interval_s = choose_interval();
        break;
    case 2:
        if (!free_intervals_ && node.credentials.mode != DLDP_AUTH_HMAC_SHA256)
            settings.extensions = !settings.extensions;
        break;
    case 3:
        settings.work_mode = settings.work_mode == DLDP_NORMAL ? DLDP_ENHANCED : DLDP_NORMAL;
        break;
    default:
        settings.fast_interval_ms = choose_fast_interval();
    }
    note(node, "now interval " + std::to_string(settings.interval_s) + " fast " +
                   std::to_string(settings.fast_interval_ms) + " extensions " +
                   std::to_string(settings.extensions) + " work_mode " +
                   std::to_string(settings.work_mode));
    node.configure();
}

void Scenario::harmful_event(Node &node)
{
    switch (network_.below(7)) {
    case 0:
        note(node, node.running() ? "crashes" : "starts");
        node.running() ? node.crash() : node.start();
        break;
    case 1:
        note(node, node.link() == DLDP_LINK_UP ? "loses its link" : "gets its link");
        node.set_link(node.link() == DLDP_LINK_UP ? static_cast<dldp_link>(network_.below(2))
                                                  : DLDP_LINK_UP);
        break;
    case 2:
        note(node, "stalls");
        if (node.running())
            node.stall(1 + static_cast<dldp_usec>(network_.below(STALL_MAX)));
        break;
    case 3:
        network_.loss_percent = static_cast<unsigned>(network_.below(70));
        network_.jitter = static_cast<dldp_usec>(network_.below(JITTER_MAX));
        lossy_ = true;
        note(node, "loss " + std::to_string(network_.loss_percent));
        break;
    default:
        miswire();
    }
}

void Scenario::run_faults()
{
    Oracle oracle(network_);

    for (Node &node : network_.nodes) {
        node.on_change = [this, &node, &oracle](const dldp_status &before) {
            const dldp_status &status = node.status();

            if (trace_ &&
                (status.state != before.state || status.interval_ms != before.interval_ms))
                note(node, std::string("-> ") + dldp_state_name(status.state) + " " +
                               dldp_reason_name(status.verdict.reason) + " at " +
                               std::to_string(status.interval_ms));
            require(!gentle_ || !node.in_disable(), node, "was disabled without cause");
            if (before.state == DLDP_STATE_DISABLE && !node.in_disable())
                oracle.check_release(node);
        };
        network_.run_for(static_cast<dldp_usec>(network_.below(DLDP_SEC)));
        node.start();
    }

    network_.duplicate_percent = network_.chance(30) ? 20 : 0;
    for (uint64_t events = network_.below(12); events; events--) {
        network_.run_for(static_cast<dldp_usec>(
            network_.below(network_.chance(30) ? 100 * DLDP_MSEC : 12 * DLDP_SEC)));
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
        node.set_link(DLDP_LINK_UP);
        if (!node.running())
            node.start();
        node.stall(1);
        note(node, "the faults are over");
    }
    network_.run_for(JITTER_MAX + DLDP_MSEC);
}

void Scenario::judge(const Oracle &oracle)
{
    dldp_usec calm_at = network_.now;

    network_.run_for(oracle.detection_bound());
    oracle.check_one_way_links_are_blocked();

    // In hybrid mode the operator must come round. Twice, because one port's return can trip
    // another.
    for (int round = 0; round < 2; round++) {
        bool waiting = false;

        for (Node &node : network_.nodes) {
            if (!node.status().verdict.awaits_operator)
                continue;
            note(node, "is shut down and started up");
            node.settings.shutdown_mode = round ? DLDP_AUTO : DLDP_HYBRID;
            node.configure();
            node.set_link(DLDP_LINK_ADMIN_DOWN);
            node.set_link(DLDP_LINK_UP);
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
        node.on_change = [&node](const dldp_status &before) {
            require(node.status().state == before.state, node, "oscillates");
        };
        node.on_send = [&node](const Bytes &frame) {
            for (const Node *receiver : node.receivers) {
                bool audible =
                    receiver->reaches(node) && !receiver->status().verdict.awaits_operator;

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
