/* The nftables filter. Nothing but the protocol's frames passes a blocked port, and no port that
 * runs the protocol lets a bridge relay them. */
#ifndef ORCHAGENT_EXT_FILTER_FILTER_H
#define ORCHAGENT_EXT_FILTER_FILTER_H

#include "orchagent-ext/backend.h"

extern const struct backend_class FILTER_BACKEND;

#endif
