// Knows the real wiring, and says what each port must conclude. Violations throw
// std::runtime_error.
#ifndef TESTS_SIM_ORACLE_HH
#define TESTS_SIM_ORACLE_HH

#include <map>
#include <set>

#include "tests/sim/network.hh"

class Oracle
{
public:
    explicit Oracle(Network &network) : network_(network) {}

    // Call before each change of wiring, and after the last.
    void note_wiring();

    // A port has just left Disable by itself: some round trip must have been possible.
    void check_release(const Node &node) const;

    // The wiring is final, and nothing from before is in flight.
    void note_calm();

    // How long after that a one-way link may stay open, and a two-way one stay blocked.
    usec_t detection_bound() const;
    usec_t recovery_bound() const;

    void check_one_way_links_are_blocked() const;
    void check_two_way_links_forward(bool offers_may_be_lost) const;
    void check_rates() const;

private:
    bool two_way(const Node &a, const Node &b) const;
    bool has_two_way_peer(const Node &node) const;
    bool segment_is_clean(const Node &node) const;
    unsigned longest(unsigned Settings::*field) const;

    Network &network_;
    std::map<std::pair<const Node *, const Node *>, usec_t> last_open_;
    std::set<const Node *> had_neighbor_;
    bool misled_ = false;
};

#endif
