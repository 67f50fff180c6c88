// One seeded story over UDLD, judged by the real wiring.
#ifndef TESTS_SIM_UDLD_SCENARIO_HH
#define TESTS_SIM_UDLD_SCENARIO_HH

#include <cstdint>

namespace udld
{

// With 'trace', every event and change of state is printed. Throws std::runtime_error if an
// invariant fails.
void run_scenario(uint64_t seed, bool trace);

} // namespace udld

#endif
