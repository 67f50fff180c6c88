// A seeded story of a link whose carrier keeps dropping: first with both strands whole, then with
// one of them cut, and then mended.
#ifndef TESTS_SIM_FLAPPING_HH
#define TESTS_SIM_FLAPPING_HH

#include "tests/sim/network.hh"

extern "C" {
#include "dldpsyncd/sensors/carrier-flaps.h"
}

class FlappingScenario
{
public:
    FlappingScenario(uint64_t seed, Recorder &recorder);
    void run(); // Throws at the first broken rule.

private:
    void choose_settings();
    void tell_sensor();

    // Each end learns of it up to 'notice_' later.
    void set_carrier(bool up);
    // The carrier is lost, comes back, and stays for 'up'.
    void bounce(usec_t down, usec_t up);

    // The oracle: the warning stands exactly while the last three losses are in quick succession.
    void check_warning() const;

    void bounce_whole();
    void bounce_cut(bool was_two_way);
    void mend();

    Network network_;
    Node &hearing_ = network_.add_node(); // Once the strand is cut.
    Node &deaf_ = network_.add_node();
    bool lit_ = true;
    usec_t notice_ = 0;
    std::vector<uint64_t> sensor_ = std::vector<uint64_t>(CARRIER_FLAPS_SENSOR.state_size);
    std::vector<usec_t> losses_;
};

#endif
