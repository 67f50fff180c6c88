/* A port that is in Disable while we are not. Its RecoverProbes ask for an answer, and should stop
 * once it has one. */
#ifndef LIBDLDP_PLEAS_H
#define LIBDLDP_PLEAS_H

#include "libdldp/timing.h"
#include "libdldp/transmit.h"

/* When they become a verdict: after as long as a port takes to pass through Active and Probe. */
#define PLEAS_TIMEOUT (ACTIVE_RSY_COUNT * ACTIVE_PERIOD + ECHO_TIMEOUT)

/* For each frame that a running port accepts. */
void pleas_note(struct transmitter *tx, struct peer *peer, const struct dldp_frame *frame);

/* For how long every port that we hear has gone on asking although we answer. */
dldp_usec pleas_duration(const struct peers *peers);

#endif
