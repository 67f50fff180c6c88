// The reflector's rule, worked from the table that dldporchd writes it from.
#ifndef TESTS_SIM_KERNEL_HH
#define TESTS_SIM_KERNEL_HH

#include <cstdint>
#include <optional>
#include <vector>

#include "tests/sim/settings.hh"

using Bytes = std::vector<uint8_t>;

// What the kernel of the port with these settings sends back for 'frame'.
std::optional<Bytes> reflect(const Bytes &frame, const Settings &port);

// The same from something on the path that answers for whichever port is asked.
std::optional<Bytes> reflect_for_anyone(const Bytes &frame);

#endif
