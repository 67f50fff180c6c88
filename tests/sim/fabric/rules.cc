#include "tests/sim/fabric/rules.hh"

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace fabric
{
namespace
{

// A first frame waits for its place in the second, and a carrier may be noticed a second late. A
// port on `auto` must wait for a UDLD neighbour's next Probe.
constexpr usec_t GREETING_TIME = 2200 * MILLISECOND;
constexpr usec_t UDLD_GREETING_TIME = 9 * SECOND;

constexpr usec_t CALM_TIME = 12 * SECOND;
constexpr usec_t RECHECK_PERIOD = 600 * SECOND;

void hold(bool condition, const char *rule, const Node &node, const std::string &what)
{
    if (!condition)
        throw std::runtime_error(std::string(rule) + ": " + node.name() + " " + what);
}

bool enforces(const Node &node)
{
    return node.settings.shutdown_mode != SHUTDOWN_MANUAL;
}

bool enforces_limit(const Port *port)
{
    const Node &node = port->node;

    return node.settings.enabled && node.settings.max_loss_percent && enforces(node);
}

template <class Test>
bool any_port(const Segment &segment, Test test)
{
    return std::any_of(segment.ports.begin(), segment.ports.end(), test);
}

// Otherwise a port on `auto` can serve only one of its neighbours.
bool has_common_protocol(const Segment &segment)
{
    unsigned common = PROTOCOLS_ALL;

    for (const Port *port : segment.ports) {
        if (Plant::is_live(*port))
            common &= Plant::protocols_of(port->node);
    }
    return common;
}

} // namespace

Rules::Rules(Network &network, Plant &plant)
    : network_(network), plant_(plant), updated_at_(network.now)
{
    for (const Segment &segment : plant.segments)
        disturb(segment);
    for (const Port &port : plant.ports) {
        port_facts_[&port] = {};
        port.node.on_change = [this, &port](const port_status &before) { on_change(port, before); };
    }
}

void Rules::update()
{
    usec_t now = network_.now;

    for (const Port &port : plant_.ports) {
        const Node &node = port.node;
        PortFacts &its = port_facts_[&port];
        bool has_partner = !plant_.partners_of(port).empty();
        bool mixed = any_port(port.segment, [&](const Port *other) {
            return Plant::protocols_of(other->node) != Plant::protocols_of(node);
        });

        if (has_partner && !its.has_partner)
            its.found_by = now + (mixed ? UDLD_GREETING_TIME : GREETING_TIME);
        else if (its.found_by > now && mixed)
            its.found_by = now + UDLD_GREETING_TIME;
        its.has_partner = has_partner;
        its.watches &= node.settings.work_mode == WORK_ENHANCED && !node.status().muted;

        // Proof lasts for a while, so the first seconds of a cut may count.
        usec_t proof_lifetime = std::max(7U, 3 * longest_interval_s_) * SECOND;
        if (its.has_round_trip)
            its.round_trip_at = now;
        if (its.counts_proof)
            its.proof += std::max<usec_t>(0, std::min(now, its.round_trip_at + proof_lifetime) -
                                                 updated_at_);
        its.has_round_trip = plant_.has_round_trip(port);
        its.counts_proof = node.running() && !node.owner.stalled();
        longest_interval_s_ = std::max(longest_interval_s_, node.settings.interval_s);
    }
    for (const Segment &segment : plant_.segments) {
        usec_t &until = facts(segment).limit_until;

        until = any_port(segment, enforces_limit) ? NEVER : std::min(until, now + 10 * SECOND);
    }
    updated_at_ = now;
}

void Rules::note_loss(const Segment &segment)
{
    facts(segment).had_loss = true;
    suspect(segment);
}

void Rules::note_fault(const Segment &segment)
{
    facts(segment).faults++;
    for (const Port *port : segment.ports)
        port_facts_[port].watches = is_calm(segment) && port_facts_[port].has_partner;
    suspect(segment);
}

void Rules::disturb(const Segment &segment)
{
    facts(segment).calm_since = network_.now;
}

void Rules::forget_neighbor(const Port &port)
{
    port_facts_[&port].watches = false;
    if (!port.node.settings.enabled)
        port_facts_[&port].awaited_until = 0;
    disturb(port.segment);
}

// A neighbour that is not yet known to be two-way is owed no hold.
void Rules::note_goodbye(const Port &port, usec_t hold, bool whole_switch)
{
    if (port.node.status().two_way)
        port_facts_[&port].awaited_until = 0;
    for (const Port *other : port.segment.ports) {
        usec_t until = network_.now + std::min(hold, other->node.settings.hold_time_s * SECOND);
        PortFacts &its = port_facts_[other];

        if (other == &port)
            continue;
        if (is_calm(port.segment) && its.has_partner && Plant::is_live(port) &&
            (&other->node.owner != &port.node.owner || !whole_switch))
            its.awaited_until = until;
        else
            its.awaited_until = std::min(its.awaited_until, until);
        its.watches = false;
    }
}

void Rules::promise_neighbor(const Segment &segment, usec_t until)
{
    for (const Port *port : segment.ports) {
        if (port_facts_[port].has_partner)
            port_facts_[port].awaited_until = until;
    }
}

bool Rules::is_calm(const Segment &segment) const
{
    const SegmentFacts &its = facts(segment);

    return !its.suspect && network_.now - its.calm_since >= CALM_TIME &&
           !any_port(segment, [&](const Port *port) {
               return port->node.settings.enabled &&
                      plant_.partners_of(*port).size() + 1 != segment.ports.size();
           });
}

void Rules::on_change(const Port &port, const port_status &before)
{
    const port_status &status = port.node.status();

    if (before.state == STATE_INITIAL)
        return;
    if (status.reason != before.reason || status.awaits_operator != before.awaits_operator)
        update();
    port_facts_[&port].watches &= !status.neighbor_due_at && status.protocol == before.protocol;
    if (status.two_way && !before.two_way)
        port_facts_[&port].awaited_until = 0;
    if (status.reason && !before.reason)
        port_facts_[&port].proof = 0;
    if (status.reason && (status.reason != before.reason || (status.blocked && !before.blocked)))
        check_verdict(port);
    else if (before.blocked && !status.reason)
        check_release(port, before);
}

// B1, B2, B6 and B7 all forbid the same thing, a verdict without a cause, each for its own kind of
// harmless event.
void Rules::check_verdict(const Port &port)
{
    const Node &node = port.node;
    const PortFacts &its = port_facts_[&port];
    SegmentFacts &segment = facts(port.segment);
    reason why = node.status().reason;

    if (why == REASON_LOSSY) {
        hold(segment.had_loss, "B1", node, "is disabled for loss that there was not");
        hold(network_.now < segment.limit_until || !node.status().blocked ||
                 any_port(port.segment,
                          [](const Port *p) {
                              return p->node.status().blocked && p->node.settings.max_loss_percent;
                          }),
             "B6", node, "is blocked for the limit of a port that only observes");
    } else if (why == REASON_NO_NEIGHBOR) {
        hold(node.settings.require_neighbor, "B3", node, "needs a neighbor unasked");
        hold(segment.suspect || network_.now >= its.awaited_until, "B1/B2/B7", node,
             "does not wait for a neighbor whose absence is explained");
        hold(segment.suspect || !its.has_partner || network_.now < its.found_by ||
                 !has_common_protocol(port.segment),
             "B1/B2/B7", node, "misses a neighbor that is there");
        segment.suspect |= node.status().blocked;
    } else {
        hold(segment.suspect, "B1/B2/B6/B7", node,
             std::string("is disabled on a healthy link: ") + reason_word(why));
    }
}

void Rules::check_release(const Port &port, const port_status &before)
{
    const Node &node = port.node;
    const PortFacts &its = port_facts_[&port];
    release how = node.status().release;

    if (how == RELEASE_RESET || how == RELEASE_TURNED_OFF ||
        (before.reason == REASON_NO_NEIGHBOR && !node.settings.require_neighbor) || !enforces(node))
        return;
    // An answer is used at once. A UDLD neighbour's may wait for its rate limit, or out a stall.
    usec_t age_max = (node.status().protocol == PROTOCOL_UDLD ? 65 : 4) * SECOND;
    // On a hub, its Echo to a third port lists us from a memory that a pause prolongs.
    if (node.status().protocol == PROTOCOL_UDLD && port.segment.kind == Segment::HUB)
        age_max += SECOND * 3 * longest_interval_s_;
    hold(network_.now - its.round_trip_at <= age_max, "B8", node, "is released without proof");
    hold(how != RELEASE_PROVEN || its.proof + 3 * SECOND >= before.damping_s * SECOND, "B8", node,
         "is released before the link has been proven for its damping time");

    // By B3, a hold for loss ends with the link that made it affordable.
    bool has_spare = std::any_of(plant_.ports.begin(), plant_.ports.end(), [&](const Port &other) {
        return &other.node.owner == &node.owner && other.segment.kind == Segment::FIBRE &&
               other.node.status().state == STATE_ADVERTISEMENT && is_calm(other.segment);
    });
    bool is_waived = before.reason == REASON_LOSSY && !has_spare;
    hold(!before.awaits_operator || is_waived, "B8", node, "does not wait for the operator");
}

unsigned Rules::longest(unsigned Settings::*field) const
{
    unsigned longest = 0;

    for (const Port &port : plant_.ports)
        longest = std::max(longest, port.node.settings.*field);
    return longest;
}

bool Rules::any_had_loss() const
{
    return std::any_of(segment_facts_.begin(), segment_facts_.end(),
                       [](const auto &entry) { return entry.second.had_loss; });
}

// A frame counts as lost only once four more have come.
usec_t Rules::settling_time() const
{
    return detection_time() / (any_had_loss() ? 1 : 2);
}

// Three intervals for a neighbour to expire, and on a hub two more for it to be asked again; then a
// round of probes at each end in turn, and one for which strangers or the guard may defer a
// verdict. If the Disable frame is lost, the far end begins only when the first has finished. A
// guard waits for an interval of the slowest port.
usec_t Rules::detection_time() const
{
    bool had_loss = any_had_loss();
    bool has_hub =
        std::any_of(plant_.segments.begin(), plant_.segments.end(),
                    [](const Segment &s) { return s.kind == Segment::HUB && s.miswired; });

    bool has_guard = network_.switches[0].guard() || network_.switches[1].guard();

    return ((has_hub ? 5 : 3) + (had_loss ? 3 : 0) + has_guard) * SECOND * longest_interval_s_ +
           (had_loss ? 60 : 40) * SECOND;
}

// Verdicts that the faults set in motion come first. A lossy link needs 128 clean frames.
usec_t Rules::recovery_time() const
{
    usec_t damping = 0;
    usec_t clean = 0;

    for (const Port &port : plant_.ports) {
        const Node &node = port.node;

        if (enforces(node))
            damping =
                std::max(damping, (SECOND * node.settings.flap_damping_s) << node.status().flaps);
        if (facts(port.segment).had_loss)
            clean = 140 * SECOND * std::max(3U, longest_interval_s_);
    }
    return 2 * detection_time() + 2 * damping + clean;
}

usec_t Rules::negotiation_time() const
{
    return RECHECK_PERIOD + detection_time();
}

// Under hmac-sha256 a port that has never heard us looks just like a recording. And a neighbour
// that its own guard keeps up, or whose RSYs an earlier fault hid, is not asked again for a long
// time.
bool Rules::hears_deaf_port(const Port &port) const
{
    const Node &node = port.node;

    return std::any_of(plant_.ports.begin(), plant_.ports.end(), [&](const Port &far) {
        const Node &other = far.node;

        if (!other.reaches(node) || node.reaches(other) || !Plant::is_live(far))
            return false;

        const neighbor *entry = node.find_neighbor(other);
        bool understood = Plant::protocols_of(node) >> other.status().protocol & 1 &&
                          node.credentials.mode == other.credentials.mode &&
                          node.credentials.mode != AUTH_HMAC_SHA256 &&
                          (other.status().protocol == PROTOCOL_UDLD ||
                           other.settings.interval_s == node.settings.interval_s);
        bool is_misled = entry && entry->confirmed && !(other.in_disable() && enforces(other)) &&
                         (other.owner.guard() || facts(far.segment).had_loss ||
                          facts(port.segment).had_loss || facts(port.segment).faults > 1);
        return understood && !is_misled;
    });
}

void Rules::check_faults_are_blocked(usec_t quiet) const
{
    for (const Port &port : plant_.ports) {
        const Node &node = port.node;
        const PortFacts &its = port_facts_.at(&port);

        if (!Plant::is_live(port) || node.in_disable() || plant_.has_round_trip(port))
            continue;
        hold(!node.reaches(node), "B4/B8", node, "forwards into a loop");
        hold(!hears_deaf_port(port), "B4/B8", node, "forwards to a port that does not hear it");
        if (node.owner.has_mass_failure())
            continue;
        bool is_misled = any_port(port.segment, [&](const Port *far) {
            return far->node.reaches(node) && far->node.owner.has_mass_failure();
        });
        hold(!its.watches || is_misled, "B8", node, "forwards after losing its neighbor");
        hold(!node.settings.require_neighbor ||
                 quiet < (longest(&Settings::hold_time_s) + 310) * SECOND,
             "B8", node, "forwards without its required neighbor");
    }
    for (const Switch &each : network_.switches) {
        auto has_no_partner = [&](const Port &port) {
            return &port.node.owner == &each && !port.node.status().blocked &&
                   (!port_facts_.at(&port).has_partner || facts(port.segment).suspect ||
                    !has_common_protocol(port.segment));
        };

        hold(!each.has_mass_failure() ||
                 std::count_if(plant_.ports.begin(), plant_.ports.end(), has_no_partner) >= 2,
             "B8", *each.ports.front(), "and its switch see a mass failure that there is not");
    }
}

// One that works, or whose neighbour may be expected back.
bool Rules::has_other_link(const Port &port) const
{
    return std::any_of(plant_.ports.begin(), plant_.ports.end(), [&](const Port &other) {
        const Node &node = other.node;

        return &other != &port && &node.owner == &port.node.owner && Plant::is_live(other) &&
               !node.status().blocked &&
               (port_facts_.at(&other).has_partner ||
                node.status().neighbor_due_at > network_.now || node.status().two_way ||
                any_port(other.segment,
                         [&](const Port *far) { return !Plant::can_talk(node, far->node); }) ||
                node.status().neighbor.device == std::string());
    });
}

void Rules::check_blocks_have_causes() const
{
    for (const Port &port : plant_.ports) {
        const Node &node = port.node;
        reason why = node.running() ? node.status().reason : REASON_NONE;
        auto holds_link = [&](const Port *end) {
            return (enforces_limit(end) && has_other_link(*end)) || !end->node.running() ||
                   !end->node.settings.enabled || end->node.status().muted ||
                   end->node.cannot_send || !Plant::can_talk(node, end->node) ||
                   (end->node.status().reason != REASON_LOSSY && end->node.status().blocked);
        };

        hold(why != REASON_NO_NEIGHBOR || node.settings.require_neighbor, "B3", node,
             "is disabled for a setting that has been undone");
        hold(why != REASON_LOSSY || !node.status().blocked || port.segment.miswired ||
                 any_port(port.segment, holds_link),
             "B3", node,
             "is blocked for loss although no limit and no other link stand behind that");
    }
}

// Only a blocked port, or one whose silence is excused, goes on asking in UDLD.
void Rules::check_nobody_answers_silence() const
{
    for (const Port &port : plant_.ports) {
        const Node &node = port.node;
        bool is_alone = !port.customers && port.segment.ports.size() == 2 &&
                        !port.segment.miswired && !any_port(port.segment, [&](const Port *far) {
                            return far != &port && Plant::is_live(*far);
                        });

        if (is_alone && Plant::is_live(port) && node.settings.protocol == PROTOCOL_AUTO &&
            !node.in_disable() && !node.owner.guard())
            hold(node.status().protocol == PROTOCOL_DLDP, "B5", node,
                 "answers in UDLD although its neighbor has gone");
    }
}

std::string Rules::find_unrecovered() const
{
    for (const Port &port : plant_.ports) {
        const Node &node = port.node;
        bool all_speak_dldp = !any_port(port.segment, [](const Port *each) {
            return !(Plant::protocols_of(each->node) & PROTOCOLS_DEFAULT);
        });
        size_t others = port.segment.ports.size() - 1;
        bool is_missing_neighbor = !others && node.settings.require_neighbor;

        if (node.in_disable() && !is_missing_neighbor)
            return "B3: " + node.name() + " stays disabled on a healthy link";
        if (node.status().protocol != (all_speak_dldp ? PROTOCOL_DLDP : PROTOCOL_UDLD) &&
            !is_missing_neighbor)
            return "B5: " + node.name() + " speaks another protocol than after a fresh start";
        if (node.neighbors().size() != others || any_port(port.segment, [&](const Port *far) {
                const neighbor *entry = node.find_neighbor(far->node);
                return far != &port && !(entry && entry->state == NEIGHBOR_TWO_WAY);
            }))
            return "B5: " + node.name() + " has other neighbors than after a fresh start";
    }
    return "";
}

std::string Rules::find_unnegotiated() const
{
    for (const Port &port : plant_.ports) {
        const Node &node = port.node;
        bool extended = port.segment.ports.size() > 1 && node.status().protocol == PROTOCOL_DLDP;
        bool fast = true;
        unsigned slowest_ms = 0;

        for (const Port *each : port.segment.ports) {
            extended &= each->node.settings.extensions;
            fast &= each->node.settings.fast_interval_ms != 0;
            slowest_ms = std::max(slowest_ms, each->node.settings.fast_interval_ms);
        }
        if (node.status().interval_ms !=
                (extended && fast ? slowest_ms : 1000 * node.settings.interval_s) ||
            (extended && !node.status().extended))
            return "B5: " + node.name() + " has another rate than after a fresh start";
    }
    return "";
}

void Rules::declare_innocent()
{
    for (auto &[segment, its] : segment_facts_)
        its = {false, false, network_.now, its.limit_until};
    for (auto &[port, its] : port_facts_) {
        its.watches = false;
        its.awaited_until = 0;
    }
    longest_interval_s_ = longest(&Settings::interval_s);
}

} // namespace fabric
