// A seeded story of two ports with one identity. Their link is whole, cut, looped, or passes
// through a hub that returns each port's own frames, in any order.
#ifndef TESTS_SIM_TWINS_HH
#define TESTS_SIM_TWINS_HH

#include "tests/sim/network.hh"

class TwinScenario
{
public:
    TwinScenario(uint64_t seed, Recorder &recorder);
    void run(); // Throws at the first broken rule.

private:
    void choose_settings();
    void settle();

    // The oracle: once a wiring has lasted, each warning stands exactly if its cause does.
    void check_warnings() const;

    void make_whole();
    void disturb();
    void cut();
    void loop();

    Network network_;
    Node &a_ = network_.add_node();
    Node &b_ = network_.add_node();
    bool alike_; // If not, the story holds what a hub that reflects does to any two ports.
    bool reflects_;
    bool may_block_ = false;
};

#endif
