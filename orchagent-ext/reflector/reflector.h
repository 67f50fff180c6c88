/* Has the kernel answer a neighbour's probes on each port that forwards, whether or not any daemon
 * of ours is running. docs/reflector.md says why that is safe.
 *
 * It takes the back ends' orders, and blocks nothing. So it reports nothing and keeps no mark, and
 * if it fails, the neighbour finds that out and goes by our daemon alone. */
#ifndef ORCHAGENT_EXT_REFLECTOR_REFLECTOR_H
#define ORCHAGENT_EXT_REFLECTOR_REFLECTOR_H

#include "orchagent-ext/backend.h"

extern const struct backend_class REFLECTOR_BACKEND;

#endif
