// One seeded story: some wiring and settings, a period of faults, and then calm.
#ifndef TESTS_SIM_SCENARIO_HH
#define TESTS_SIM_SCENARIO_HH

#include "tests/sim/network.hh"
#include "tests/sim/oracle.hh"

class Scenario
{
public:
    Scenario(uint64_t seed, Recorder &recorder);

    // Throws std::runtime_error if an invariant fails.
    void run();

private:
    enum class Topology { PAIR, TWO_PAIRS, HUB };

    void choose_settings();
    unsigned choose_interval();
    unsigned choose_fast_interval();
    void wire_properly();
    void miswire();
    void harmless_event(Node &node);
    void harmful_event(Node &node);
    void run_faults();
    void end_faults();
    void judge(const Oracle &oracle);
    void observe();
    Node &any_node() { return network_.nodes[network_.below(network_.nodes.size())]; }

    Network network_;
    Topology topology_;
    bool gentle_; // Nothing happens that could justify a block.
    bool lossy_{};
    bool free_intervals_{}; // The ports may disagree on 'interval'.
};

#endif
