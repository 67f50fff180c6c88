#include "tests/sim/oracle.hh"

#include <algorithm>

namespace
{

constexpr usec_t ECHO_TIMER = 10 * SECOND;
constexpr usec_t RECHECK_PERIOD = 600 * SECOND;

// Longer than a frame can spend in flight and in the queues of two stalled ports.
constexpr usec_t ROUND_TRIP_MAX = 65 * SECOND;

} // namespace

void Oracle::note_wiring()
{
    for (const Node &node : network_.nodes) {
        for (const Node *receiver : node.receivers)
            last_open_[{&node, receiver}] = network_.now;
    }
}

void Oracle::check_release(const Node &node) const
{
    auto was_open = [&](const Node &from, const Node &to) {
        auto found = last_open_.find({&from, &to});
        return from.reaches(to) ||
               (found != last_open_.end() && network_.now - found->second < ROUND_TRIP_MAX);
    };
    bool possible = false;

    for (const Node &other : network_.nodes)
        possible |= &other != &node && was_open(node, other) && was_open(other, node);
    require(possible, node, "left Disable without proof");
}

void Oracle::note_calm()
{
    for (const Node &node : network_.nodes) {
        if (node.status().two_way)
            had_neighbor_.insert(&node);
        // The faults hid a neighbour's RSYs: it has forgotten this port, which still believes in
        // it.
        for (const Node &other : network_.nodes)
            misled_ |= other.reaches(node) && !node.reaches(other) && !other.in_disable() &&
                       node.find_neighbor(other) && !other.find_neighbor(node);
    }
}

unsigned Oracle::longest(unsigned Settings::*field) const
{
    unsigned longest = 0;

    for (const Node &node : network_.nodes)
        longest = std::max(longest, node.settings.*field);
    return longest;
}

// On a hub, a neighbour is asked again after three intervals and probed within two more. One echo
// timer may be running already. With hmac-sha256 its frames must first go stale.
usec_t Oracle::detection_bound() const
{
    usec_t interval = SECOND * longest(&Settings::interval_s);
    int intervals = network_.nodes[0].credentials.mode == AUTH_HMAC_SHA256 ? 8 : 5;
    usec_t bound = std::max(intervals * interval, longest(&Settings::initial_delay_s) * SECOND) +
                   2 * ECHO_TIMER;

    return misled_ ? bound + RECHECK_PERIOD : bound;
}

// Verdicts that the faults set in motion come first. Then any_neighbor waits for a vanished port to
// age out, and flap damping has its turn at each end.
usec_t Oracle::recovery_bound() const
{
    usec_t entry_timer = 3 * SECOND * longest(&Settings::interval_s);

    return detection_bound() + entry_timer + ECHO_TIMER +
           SECOND * 2 * 64 * longest(&Settings::flap_damping_s);
}

bool Oracle::two_way(const Node &a, const Node &b) const
{
    return &a != &b && a.reaches(b) && b.reaches(a);
}

bool Oracle::has_two_way_peer(const Node &node) const
{
    return std::any_of(network_.nodes.begin(), network_.nodes.end(),
                       [&](const Node &other) { return two_way(node, other); });
}

// Neither the port nor any of its two-way peers hears a port that cannot hear it.
bool Oracle::segment_is_clean(const Node &node) const
{
    for (const Node &member : network_.nodes) {
        for (const Node &other : network_.nodes) {
            if ((&member == &node || two_way(node, member)) && other.reaches(member) &&
                !member.reaches(other))
                return false;
        }
    }
    return true;
}

void Oracle::check_one_way_links_are_blocked() const
{
    for (const Node &node : network_.nodes) {
        if (node.in_disable())
            continue;

        bool isolated = !has_two_way_peer(node);
        require(!isolated || !node.settings.require_neighbor, node,
                "forwards without its required neighbor");
        require(!isolated || !node.reaches(node), node, "forwards into a loop");
        require(!isolated || !had_neighbor_.count(&node) || node.settings.work_mode == WORK_NORMAL,
                node, "forwards after losing its neighbor");

        // To hmac-sha256, a port that has never heard us looks just like a recording.
        if (node.credentials.mode == AUTH_HMAC_SHA256 ||
            (!isolated && node.settings.disable_on == DISABLE_ON_ALL))
            continue;
        for (const Node &other : network_.nodes) {
            bool understood = other.settings.interval_s == node.settings.interval_s;

            if (!other.reaches(node) || node.reaches(other) || !understood)
                continue;
            require(other.in_disable(), node,
                    "forwards on a one-way link that is open at the far end too");
            require(!isolated || other.status().awaits_operator, node,
                    "forwards into a blocked port that does not hear it");
        }
    }
}

void Oracle::check_two_way_links_forward(bool offers_may_be_lost) const
{
    for (const Node &node : network_.nodes) {
        if (!has_two_way_peer(node) ||
            (node.settings.disable_on == DISABLE_ON_ANY && !segment_is_clean(node)))
            continue;
        // Offers are rationed. If all were lost, the manuals' rule on intervals holds, with a
        // warning.
        if (offers_may_be_lost && node.evidence().peer_interval_s)
            continue;
        require(!node.in_disable(), node, "blocks a two-way link");
        require(node.status().two_way, node, "has not confirmed its neighbor");
    }
}

// For proper wiring only.
void Oracle::check_rates() const
{
    for (const Node &node : network_.nodes) {
        bool fast = node.settings.extensions && node.settings.fast_interval_ms;
        unsigned slowest = node.settings.fast_interval_ms;

        for (const Node *other : node.receivers) {
            fast &= other->settings.extensions && other->settings.fast_interval_ms;
            slowest = std::max(slowest, other->settings.fast_interval_ms);
        }
        require(node.status().interval_ms == (fast ? slowest : node.settings.interval_s * 1000),
                node, "does not run at the agreed rate");
    }
}
