// A seeded story of a link between two of our own: first clean, through all that an operator and a
// busy machine can do to it; then sick in one direction; then mended.
#ifndef TESTS_SIM_QUALITY_HH
#define TESTS_SIM_QUALITY_HH

#include "tests/sim/network.hh"

class QualityScenario
{
public:
    QualityScenario(uint64_t seed, Recorder &recorder);
    void run(); // Throws at the first broken rule.

private:
    usec_t interval() const;
    void choose_rate(Node &node);
    void choose_settings();

    // The oracle: no port may warn of a fault that the link does not have.
    void check_warnings() const;
    // Runs for at most 'duration', checking as it goes. Returns whether 'done' came to hold.
    bool watch(usec_t duration, const std::function<bool()> &done = nullptr);

    void disturb();
    void lose_some();
    void lose_large();

    Network network_;
    Node &sender_ = network_.add_node(); // Of the direction that falls sick.
    Node &receiver_ = network_.add_node();
    bool may_be_lossy_ = false;
    bool may_lose_large_ = false;
};

#endif
