/* The nftables filter. Only the protocol's frames pass a blocked port, and LACPDUs on their way
 * out. No port that runs the protocol lets a bridge relay its frames. */
#ifndef ORCHAGENT_EXT_FILTER_FILTER_H
#define ORCHAGENT_EXT_FILTER_FILTER_H

#include "orchagent-ext/backend.h"

extern const struct backend_class FILTER_BACKEND;

#endif
