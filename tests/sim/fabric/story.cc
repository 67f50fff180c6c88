#include "tests/sim/fabric/story.hh"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "tests/sim/fabric/choices.hh"

namespace fabric
{
namespace
{

constexpr usec_t CUSTOMER_PERIOD = 7 * SECOND;
constexpr usec_t LOOK_PERIOD = 4 * SECOND;

} // namespace

Story::Story(uint64_t seed, Recorder &recorder)
    : network_(seed, &recorder), plant_(network_), rules_(network_, plant_)
{
    network_.latency = network_.between(1, 500);
}

std::vector<Port *> Story::ports_of(const Switch &which)
{
    std::vector<Port *> found;

    for (Port &port : plant_.ports) {
        if (&port.node.owner == &which)
            found.push_back(&port);
    }
    return found;
}

void Story::later(usec_t delay, std::function<void()> action)
{
    agenda_.emplace(network_.now + delay, std::move(action));
}

void Story::pass(usec_t duration)
{
    usec_t end = network_.now + duration;

    for (;;) {
        usec_t next = std::min(agenda_.empty() ? NEVER : agenda_.begin()->first, customers_at_);

        rules_.update();
        network_.run_until(std::min(next, end));
        rules_.update();
        if (next > end)
            return;
        if (next == customers_at_) {
            plant_.send_customers_probes();
            customers_at_ += CUSTOMER_PERIOD;
        } else {
            agenda_.extract(agenda_.begin()).mapped()();
        }
    }
}

void Story::start(Switch &which)
{
    if (which.running())
        return;
    network_.note(*which.ports.front(), "and its switch start");
    which.start();
    for (Port *port : ports_of(which))
        rules_.forget_neighbor(*port);
}

void Story::stop(Switch &which)
{
    if (!which.running())
        return;
    network_.note(*which.ports.front(), "and its switch stop");
    if (which.stalled()) {
        which.stall(0);
        pass(0);
    }
    for (Port *port : ports_of(which)) {
        rules_.note_goodbye(*port, port->node.settings.hold_time_s * SECOND, true);
        // A neighbour that is waiting for a fresh token refuses the goodbye.
        for (const Port *far : port->segment.ports) {
            if (far->node.credentials.mode == AUTH_HMAC_SHA256 &&
                far->node.status().state == STATE_PROBE)
                rules_.suspect(port->segment);
        }
    }
    which.stop();
}

void Story::suspect_all()
{
    for (const Segment &segment : plant_.segments)
        rules_.suspect(segment);
}

void Story::change(Segment &segment, const std::function<void()> &edit)
{
    std::vector<Settings> before;
    std::vector<Settings> after;

    for (Port *port : segment.ports)
        before.push_back(port->node.settings);
    edit();
    // The rules must be told of a goodbye while the old settings stand.
    for (size_t i = 0; i < before.size(); i++)
        after.push_back(std::exchange(segment.ports[i]->node.settings, before[i]));
    for (size_t i = 0; i < before.size(); i++) {
        const Port &port = *segment.ports[i];
        protocol_id spoken = port.node.status().protocol;
        bool turns = after[i].protocol != before[i].protocol &&
                     port.node.credentials.mode == AUTH_NONE &&
                     (after[i].protocol == PROTOCOL_UDLD) != (spoken == PROTOCOL_UDLD);
        bool leaves =
            after[i].enabled != before[i].enabled || turns ||
            (after[i].identity.port_id != before[i].identity.port_id && spoken == PROTOCOL_DLDP);
        usec_t hold = after[i].enabled ? before[i].hold_time_s * SECOND : 10 * SECOND;

        if (turns && after[i].enabled && rules_.is_calm(segment))
            rules_.promise_neighbor(segment, network_.now + hold);
        if (leaves)
            rules_.note_goodbye(port, hold);
        port.node.settings = after[i];
        if (leaves)
            rules_.forget_neighbor(port);
    }
    for (size_t i = 0; i < before.size(); i++) {
        Node &node = segment.ports[i]->node;

        if (after[i].interval_s != before[i].interval_s ||
            after[i].protocol != before[i].protocol ||
            after[i].extensions != before[i].extensions ||
            after[i].fast_interval_ms != before[i].fast_interval_ms)
            rules_.disturb(segment);
        if (network_.tells_story() && after[i].text() != before[i].text())
            network_.note(node, "is set to" + after[i].text());
        rules_.update();
        node.configure();
    }
}

void Story::run_events(bool harmful)
{
    static const Event HARMLESS[] = {&Story::change_setting,
                                     &Story::change_setting,
                                     &Story::change_setting,
                                     &Story::change_setting,
                                     &Story::change_setting,
                                     &Story::change_guard,
                                     &Story::stop_for_a_while,
                                     &Story::stop_for_a_while,
                                     &Story::crash_briefly,
                                     &Story::crash_briefly,
                                     &Story::stall_briefly,
                                     &Story::pause_both,
                                     &Story::flap,
                                     &Story::flap,
                                     &Story::disturb_punt,
                                     &Story::toggle_customers,
                                     &Story::reset_port};
    static const Event HARMFUL[] = {
        &Story::miswire,      &Story::miswire,         &Story::miswire,
        &Story::cross,        &Story::lose_frames,     &Story::repair_one,
        &Story::repair_one,   &Story::crash_for_long,  &Story::stall_for_long,
        &Story::fail_to_send, &Story::lose_saved_state};

    for (uint64_t left = 1 + network_.below(8); left; left--) {
        if (harmful && network_.chance(50))
            (this->*HARMFUL[network_.below(std::size(HARMFUL))])();
        else
            (this->*HARMLESS[network_.below(std::size(HARMLESS))])();
        if (left == 1)
            break;
        pass(network_.between(0, network_.chance(30) ? 100 * MILLISECOND : 30 * SECOND));
        // The next event may destroy a goodbye that is on its way.
        if (!network_.is_quiet())
            suspect_all();
    }
}

void Story::leave_faults()
{
    usec_t quiet = rules_.detection_time() + (network_.chance(3) ? 610 * SECOND : 0);

    while (!agenda_.empty())
        pass(agenda_.rbegin()->first - network_.now);
    // A neighbour's planned stop hides nothing that is heard.
    Switch &away = any_switch();
    if (network_.chance(10))
        stop(away);
    network_.note("the faults are left as they are");
    pass(quiet);
    rules_.check_faults_are_blocked(quiet);
    rules_.check_blocks_have_causes();
    rules_.check_nobody_answers_silence();
    if (network_.chance(30))
        undo_settings();
    start(away);
}

// The operator takes back whatever may have blocked a port.
void Story::undo_settings()
{
    for (Port &port : plant_.ports) {
        if (port.node.in_disable())
            change(port.segment, [&] {
                port.node.settings.require_neighbor = false;
                port.node.settings.max_loss_percent = 0;
            });
    }
    pass(rules_.detection_time());
    rules_.check_blocks_have_causes();
}

void Story::bring_operator()
{
    for (Port &port : plant_.ports) {
        // Nothing can prove a link to a server, so only a reset ends its block.
        if (port.segment.kind == Segment::SERVER && port.node.in_disable() &&
            port.node.status().reason != REASON_NO_NEIGHBOR)
            port.node.reset();
        if (!port.node.status().awaits_operator)
            continue;
        network_.note(port.node, "is shut down and started by the operator");
        port.node.set_link(LINK_ADMIN_DOWN);
        port.node.set_link(LINK_UP);
        rules_.suspect(port.segment);
    }
}

void Story::repair_all()
{
    network_.note("all is repaired");
    customers_at_ = NEVER;
    for (Segment &segment : plant_.segments) {
        plant_.repair(segment);
        for (Port *port : segment.ports)
            port->customers = 0;
        change(segment, [&] {
            for (Port *port : segment.ports)
                port->node.settings.enabled = true;
            make_protocols_agree(network_, segment);
        });
    }

    // It must come right within the bound, and stay so while any verdict could still be due.
    usec_t repaired_at = network_.now;
    usec_t right_since = network_.now;
    bool needs_offer = false;
    while (network_.now - right_since < rules_.settling_time()) {
        bring_operator();
        pass(LOOK_PERIOD);

        std::string unrecovered = rules_.find_unrecovered();
        std::string wrong = unrecovered.empty() ? rules_.find_unnegotiated() : unrecovered;
        // Ends with different intervals meet only by an Offer, and those are rationed.
        needs_offer |= std::any_of(plant_.ports.begin(), plant_.ports.end(), [](const Port &port) {
            return port.node.evidence().peer_interval_s;
        });
        usec_t bound = rules_.recovery_time() +
                       (unrecovered.empty() || needs_offer ? rules_.negotiation_time() : 0);
        if (!wrong.empty() && network_.now - repaired_at > bound)
            throw std::runtime_error(wrong);
        if (!wrong.empty())
            right_since = network_.now;
    }
    network_.note("all is as after a fresh start");
    rules_.declare_innocent();
}

void Story::run()
{
    for (Segment &segment : plant_.segments) {
        choose_settings(network_, segment);
        for (const Port *port : segment.ports) {
            if (network_.tells_story())
                network_.note(port->node, "is wired to " + segment.ports.front()->node.name() +
                                              ", auth " +
                                              std::to_string(port->node.credentials.mode) +
                                              (port->node.has_reflector ? ", reflector," : ",") +
                                              port->node.settings.text());
        }
    }
    for (Switch &each : network_.switches) {
        each.set_guard(choose_guard(network_));
        network_.note(*each.ports.front(), "has a guard of " + std::to_string(each.guard()));
        rules_.update();
        start(each);
        pass(network_.between(0, SECOND));
    }
    pass(network_.between(0, 20 * SECOND));

    for (int rounds = network_.chance(25) ? 2 : 1; rounds; rounds--) {
        bool harmful = network_.chance(50);

        run_events(harmful);
        leave_faults();
        repair_all();
    }
}

} // namespace fabric
