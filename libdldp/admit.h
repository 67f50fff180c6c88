/* Everything that a well-formed frame must pass before it reaches the packet table. */
#ifndef LIBDLDP_ADMIT_H
#define LIBDLDP_ADMIT_H

#include "libdldp/fsm.h"

/* 'data' is what 'frame' was decoded from. Our own frame is dropped, and may disable the port. */
enum dldp_drop admit(struct fsm *fsm, const struct dldp_frame *frame, const uint8_t *data);

#endif
