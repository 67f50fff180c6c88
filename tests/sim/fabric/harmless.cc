// Events that must cost no link. Where one cannot be promised to be harmless after all, it says so.
#include <algorithm>

#include "tests/sim/fabric/choices.hh"
#include "tests/sim/fabric/story.hh"

namespace fabric
{

// After a pause, the tokens of hmac-sha256 are stale until the ends have exchanged a few frames.
constexpr usec_t HANDSHAKE_TIME = 10 * MILLISECOND;

void Story::change_setting()
{
    Port &port = any_port();

    // A stalled daemon would take up the change later than the other end.
    if (network_.switches[0].stalled() || network_.switches[1].stalled())
        return;
    change(port.segment, [&] {
        if (network_.chance(45))
            change_identity_or_protocol(network_, port);
        else
            change_a_setting(network_, port);
    });
}

void Story::change_guard()
{
    Switch &which = any_switch();

    which.set_guard(choose_guard(network_));
    network_.note(*which.ports.front(), "has a guard of " + std::to_string(which.guard()));
}

void Story::stop_for_a_while()
{
    Switch &which = any_switch();

    if (!which.running())
        return;
    stop(which);
    later(network_.between(0, 50 * SECOND), [this, &which] { start(which); });
}

// For how long the port's neighbours bear its silence by their own timers, or by its kernel.
usec_t Story::tolerated_silence(const Port &port) const
{
    usec_t tolerated = NEVER;

    for (const Port *far : port.segment.ports) {
        const Node &other = far->node;

        if (&other.owner == &port.node.owner || !other.running() || !port.node.running())
            continue;

        const neighbor *entry = other.find_neighbor(port.node);
        if (!rules_.is_calm(port.segment) || !entry)
            return 0;
        if (entry->kernel_answers)
            continue;
        if (entry->fast_interval_ms)
            return 0;

        // Two intervals are left, unless a flap took a frame. The first frame after a start takes
        // its turn.
        usec_t interval = SECOND * entry->interval_s;
        usec_t left = std::min(2 * interval, entry->heard_at + 3 * interval - network_.now);
        // After a pause, hmac-sha256 refuses the first frame.
        if (other.credentials.mode == AUTH_HMAC_SHA256)
            left -= interval;
        tolerated = std::min(tolerated, left - 1200 * MILLISECOND);
    }
    return tolerated;
}

// Whether the other switch's guard must excuse the silence of all of this one's ports.
bool Story::guard_covers(const Switch &which) const
{
    const Switch &other = network_.switches[&which == &network_.switches[0]];
    unsigned total = 0;
    unsigned silent = 0;

    for (const Port &port : plant_.ports) {
        const Segment &segment = port.segment;

        if (&port.node.owner != &other || segment.kind == Segment::SERVER)
            continue;
        if (!rules_.is_calm(segment) || !port.node.running())
            return false;
        total++;
        if (segment.kind != Segment::FIBRE)
            continue;

        const Node &far = segment.ports[segment.ports[0] == &port]->node;
        silent += !far.has_reflector || !far.settings.extensions ||
                  !port.node.settings.extensions || far.status().protocol != PROTOCOL_DLDP;
    }
    return other.guard() && silent >= 2 && 100 * silent > other.guard() * total;
}

usec_t Story::prepare_outage(Switch &which)
{
    bool guarded = guard_covers(which);
    usec_t duration = network_.between(1, network_.chance(50) ? 3 * SECOND : 120 * SECOND);

    for (Port *port : ports_of(which)) {
        const Segment &segment = port->segment;

        if (duration <= tolerated_silence(*port) || (guarded && segment.kind == Segment::FIBRE)) {
            if (rules_.is_calm(segment))
                rules_.promise_neighbor(segment, network_.now + duration + SECOND);
        } else {
            rules_.suspect(segment);
        }
    }
    return duration;
}

void Story::crash_briefly()
{
    Switch &which = any_switch();

    if (!which.running() || which.stalled())
        return;

    bool guarded = guard_covers(which);
    usec_t duration = prepare_outage(which);
    network_.note(*which.ports.front(), "and its switch crash");
    which.crash();
    pass(duration);
    if (network_.chance(50)) {
        std::vector<Port *> ports = ports_of(which);
        Port &port = *ports[network_.below(ports.size())];

        change(port.segment, [&] { change_identity_or_protocol(network_, port); });
        // Its goodbye may leave too few silent ports for the guard.
        if (guarded && ports.size() <= 3)
            suspect_all();
    }
    start(which);
    pass(3 * SECOND);
}

void Story::stall_briefly()
{
    Switch &which = any_switch();

    if (!which.running() || which.stalled())
        return;
    // A port that begins to speak meanwhile gets no answer.
    if (!agenda_.empty())
        suspect_all();

    usec_t duration = prepare_outage(which);
    network_.note(*which.ports.front(), "and its switch stall");
    which.stall(duration);
    pass(duration + HANDSHAKE_TIME);
    for (Port *port : ports_of(which))
        rules_.disturb(port->segment);
}

// As when the virtual machine that holds both is paused.
// After a long pause, ports may have to greet each other anew.
static bool is_answering(const Segment &segment)
{
    return std::all_of(segment.ports.begin(), segment.ports.end(), [](const Port *port) {
        return port->node.status().state == STATE_ADVERTISEMENT &&
               port->node.status().protocol == PROTOCOL_DLDP &&
               port->node.credentials.mode != AUTH_HMAC_SHA256;
    });
}

void Story::pause_both()
{
    usec_t duration = network_.between(1, 200 * SECOND);

    if (!agenda_.empty())
        return;

    std::vector<bool> were_calm;
    for (const Segment &segment : plant_.segments)
        were_calm.push_back(rules_.is_calm(segment));
    network_.note("both switches are paused");
    for (Switch &each : network_.switches)
        each.stall(duration);
    pass(duration + HANDSHAKE_TIME);
    for (size_t i = 0; i < were_calm.size(); i++) {
        if (!were_calm[i] || !is_answering(plant_.segments[i]))
            rules_.disturb(plant_.segments[i]);
    }
}

void Story::flap()
{
    Port &port = any_port();
    Segment &segment = port.segment;
    std::vector<Port *> ends = segment.kind == Segment::FIBRE ? segment.ports : std::vector{&port};
    bool is_fast = false;

    // Only its own switch can know what became of a port on a hub.
    for (Port *each : segment.ports) {
        is_fast |= each->node.settings.fast_interval_ms != 0;
        if (segment.kind == Segment::HUB && &each->node.owner != &port.node.owner)
            rules_.suspect(segment);
    }
    // A goodbye or a greeting that falls into the gap is lost.
    if (!agenda_.empty() && segment.kind == Segment::HUB)
        rules_.suspect(segment);

    for (int flaps = network_.chance(80) ? 1 : 8; flaps; flaps--) {
        for (bool lit : {false, true}) {
            network_.note(port.node, lit ? "is plugged in" : "is unplugged");
            for (Port *end : ends)
                plant_.set_lit(*end, lit);
            // No fast timer outlasts a late notice, which is why dldpsyncd then asks the kernel.
            for (Port *end : ends) {
                if (!is_fast || segment.kind == Segment::HUB)
                    pass(network_.between(0, is_fast && !lit ? 50 * MILLISECOND : SECOND / 2));
                end->node.set_link(lit ? LINK_UP : LINK_NO_CARRIER);
                rules_.forget_neighbor(*end);
            }
            if (lit)
                pass(network_.between(3 * SECOND, 8 * SECOND));
            else
                pass(network_.between(0, network_.chance(15) ? 70 * SECOND : 6 * SECOND));
        }
    }
}

// On a switch, swss restarts. The ASIC may keep punting meanwhile, or not.
void Story::disturb_punt()
{
    Port &port = any_port();
    auto state = static_cast<punt_state>(PUNT_KEPT + network_.below(3));
    bool punted = state != PUNT_REFUSED && network_.chance(50);

    if (!port.punted || port.node.owner.stalled())
        return;
    // Until a deaf port has noticed, it answers no question. A calm fibre asks none.
    if (state != PUNT_REFUSED && !punted &&
        (!rules_.is_calm(port.segment) || port.segment.kind == Segment::HUB))
        rules_.suspect(port.segment);
    network_.note(port.node, "has punt state " + std::to_string(state) + (punted ? "" : ", deaf"));
    rules_.note_goodbye(port, port.node.settings.hold_time_s * SECOND);
    plant_.set_punted(port, punted);
    port.node.set_punt(state);
    rules_.forget_neighbor(port);
    pass(network_.between(0, 50 * SECOND));
    network_.note(port.node, "has its punt back");
    plant_.set_punted(port, true);
    port.node.set_punt(PUNT_READY);
    rules_.forget_neighbor(port);
}

void Story::toggle_customers()
{
    Port &port = any_port();

    port.customers = port.customers ? 0 : network_.chance(50) ? 1 : 20;
    network_.note(port.node, "hears " + std::to_string(port.customers) + " customers");
    customers_at_ = std::min(customers_at_, network_.now);
}

void Story::reset_port()
{
    Port &port = any_port();

    if (!port.node.running() || port.node.owner.stalled())
        return;
    network_.note(port.node, "is reset");
    port.node.reset();
    rules_.forget_neighbor(port);
}

} // namespace fabric
