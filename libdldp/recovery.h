/* RecoverProbes and RecoverEchoes: the search for proof in Disable, and the neighbour's. */
#ifndef LIBDLDP_RECOVERY_H
#define LIBDLDP_RECOVERY_H

#include "libdldp/port.h"

/* A neighbour that stays in Disable for this long, although we answer, does not hear us. It is as
 * long as a port takes to pass through Active and Probe. */
#define REMOTE_DISABLE_TIMEOUT (ACTIVE_RSY_COUNT * ACTIVE_PERIOD + ECHO_TIMEOUT)

void dldp_send_recover_probe(struct dldp_port *port);
void dldp_send_held_answer(struct dldp_port *port, struct dldp_neighbor *peer);

/* 'peer' is NULL if the table has no room for the sender. The RecoverEcho carries our digest, and
 * may release the port. */
void dldp_on_recover_probe(struct dldp_port *port, struct dldp_neighbor *peer,
                           const struct dldp_frame *frame);
void dldp_on_recover_echo(struct dldp_port *port, struct dldp_neighbor *peer,
                          const struct dldp_frame *frame);

/* For each frame that is accepted. */
void dldp_time_remote_disable(struct dldp_port *port, struct dldp_neighbor *peer,
                              const struct dldp_frame *frame);

/* A RecoverProbe keeps no neighbour alive, so a neighbour may be silent and still be heard. */
static inline bool dldp_is_heard(const struct dldp_neighbor *peer)
{
    return !peer->base.silent || peer->recover_probe_at;
}

/* For how long every port that we hear has stayed in Disable although we answer. */
usec_t dldp_remote_disable_time(const struct dldp_port *port);

#endif
