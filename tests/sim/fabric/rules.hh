// The rules of docs/blocking.md, held against the truth of the plant. A violation throws
// std::runtime_error, whose text begins with the rule.
//
// A segment is innocent until the story says that something has happened to it which could pass for
// a fault. On an innocent one, no verdict may be reached but for a neighbour that is really
// missing.
#ifndef TESTS_SIM_FABRIC_RULES_HH
#define TESTS_SIM_FABRIC_RULES_HH

#include <unordered_map>

#include "tests/sim/fabric/plant.hh"

namespace fabric
{

class Rules
{
public:
    Rules(Network &network, Plant &plant);

    // What the story tells. Call update() after each change to the plant or to a port.
    void update();
    void suspect(const Segment &segment) { facts(segment).suspect = true; }
    void note_loss(const Segment &segment);
    void note_fault(const Segment &segment); // Just before the wiring is changed.
    void disturb(const Segment &segment);    // Its ports have something to agree on anew.
    void forget_neighbor(const Port &port);  // It has restarted, or lost its link.

    // 'port' is leaving, and its neighbours must wait for 'hold'.
    void note_goodbye(const Port &port, usec_t hold, bool whole_switch = false);
    // No port of the segment may miss a neighbour until then.
    void promise_neighbor(const Segment &segment, usec_t until);

    // It is innocent, and its ports have had the time to find each other.
    bool is_calm(const Segment &segment) const;

    // How long a fault may take to be found, and a repair to take effect.
    usec_t detection_time() const;
    usec_t
    settling_time() const; // For which a verdict may still be due on a link that looks right.
    usec_t recovery_time() const;
    usec_t negotiation_time() const; // And then for the ends to agree on their rate.

    // The wiring and the settings have been still for 'quiet', which is at least detection_time().
    void check_faults_are_blocked(usec_t quiet) const;
    void check_blocks_have_causes() const;
    void check_nobody_answers_silence() const;

    // All is healthy. These return what is not yet as after a fresh start, or "".
    std::string find_unrecovered() const;
    std::string find_unnegotiated() const;
    void declare_innocent();

private:
    struct SegmentFacts {
        bool suspect = false;
        bool had_loss = false;
        usec_t calm_since = 0;
        usec_t limit_until = 0; // Some port that enforces has had max_loss_percent until then.
        unsigned faults = 0;
    };
    struct PortFacts {
        bool has_partner = false;
        usec_t found_by = 0;      // When it must have found the partner that it has.
        usec_t awaited_until = 0; // A neighbour is promised until then.
        bool watches = false;     // It had a neighbour when the fault came, and must miss it.
        bool has_round_trip = false;
        usec_t round_trip_at = 0;
        bool counts_proof = false;
        usec_t proof = 0; // Since it was disabled, it has run on a two-way link for at most this.
    };

    SegmentFacts &facts(const Segment &segment) { return segment_facts_[&segment]; }
    const SegmentFacts &facts(const Segment &segment) const { return segment_facts_.at(&segment); }

    void on_change(const Port &port, const port_status &before);
    void check_verdict(const Port &port);
    void check_release(const Port &port, const port_status &before);
    bool hears_deaf_port(const Port &port) const;
    bool any_had_loss() const;
    bool has_other_link(const Port &port) const;
    unsigned longest(unsigned Settings::*field) const;

    Network &network_;
    Plant &plant_;
    usec_t updated_at_;
    unsigned longest_interval_s_ = 0; // That any port has had.
    std::unordered_map<const Segment *, SegmentFacts> segment_facts_;
    std::unordered_map<const Port *, PortFacts> port_facts_;
};

} // namespace fabric

#endif
