/* From one-way neighbours to a reason for Disable. */
#ifndef LIBDLDP_VERDICT_H
#define LIBDLDP_VERDICT_H

#include "libdldp/peers.h"

/* Marks a neighbour one-way. Follow with fsm_review(). */
void verdict_blame(struct peers *peers, struct peer *peer, enum dldp_reason reason);

/* Why the port must go to Disable, or DLDP_REASON_NONE. In that case one-way neighbours are
 * dismissed, if a two-way one keeps the port up. */
enum dldp_reason verdict_reach(struct peers *peers, enum dldp_disable_on policy);

#endif
