/* The manuals' packet table: what each frame does, once it has been admitted. */
#ifndef LIBDLDP_PACKETS_H
#define LIBDLDP_PACKETS_H

#include "libdldp/fsm.h"

void packets_handle(struct fsm *fsm, const struct dldp_frame *frame);

#endif
