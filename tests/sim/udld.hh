// One seeded story of single ports over UDLD, judged by the real wiring.
#ifndef TESTS_SIM_UDLD_HH
#define TESTS_SIM_UDLD_HH

#include "tests/sim/network.hh"

// Throws std::runtime_error if an invariant fails.
void run_udld_scenario(uint64_t seed, Recorder &recorder);

#endif
