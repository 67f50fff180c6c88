// A seeded story of a link whose carrier keeps dropping: first with both strands whole, then with
// one of them cut, and then mended.
#ifndef TESTS_SIM_FLAPPING_HH
#define TESTS_SIM_FLAPPING_HH

#include "tests/sim/network.hh"

extern "C" {
#include "dldpsyncd/errors/flaps.h"
}

class FlappingScenario
{
public:
    FlappingScenario(uint64_t seed, bool trace);
    void run(); // Throws at the first broken rule.

private:
    void note(const std::string &what) const;
    dldp_usec between(dldp_usec least, dldp_usec most);
    void choose_settings();

    // Each end learns of it up to 'notice_' later.
    void set_carrier(bool up);
    // The carrier is lost, comes back, and stays for 'up'.
    void bounce(dldp_usec down, dldp_usec up);

    // The oracle: the warning stands exactly while the last three losses are in quick succession.
    void check_warning() const;

    void bounce_whole();
    void bounce_cut(bool was_two_way);
    void mend();

    Network network_;
    Node &hearing_ = network_.add_node(); // Once the strand is cut.
    Node &deaf_ = network_.add_node();
    bool trace_;
    bool lit_ = true;
    dldp_usec notice_ = 0;
    flaps meter_{};
    std::vector<dldp_usec> losses_;
};

#endif
