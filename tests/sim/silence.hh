// One seeded story of a silent daemon: its kernel must keep a good link up, and no other.
#ifndef TESTS_SIM_SILENCE_HH
#define TESTS_SIM_SILENCE_HH

#include "tests/sim/network.hh"

class SilenceScenario
{
public:
    SilenceScenario(uint64_t seed, Recorder &recorder);

    // Throws std::runtime_error if an invariant fails.
    void run();

private:
    void choose_settings();
    void choose_addresses();
    void settle();
    void silence_the_neighbor();
    void expect_no_change();
    void break_the_link();
    void expect_a_verdict();
    void expect_frames_to_die_out();
    bool believes_in_neighbor() const;
    usec_t interval() const;

    Network network_;
    bool hub_;
    // Two links, or a hub. The watcher is the port under test.
    Node &watcher_ = network_.add_node();
    Node &neighbor_ = network_.add_node();
    Node &sibling_ = network_.add_node(); // Beside the watcher.
    Node &other_ = network_.add_node();   // Beside the neighbour.
    bool answers_count_ = true;
    std::vector<Bytes> recording_; // Of the answers that the watcher got.
};

#endif
