/* Building frames, timing the periodic one, and limiting how many a received frame can draw. */
#ifndef LIBDLDP_TRANSMIT_H
#define LIBDLDP_TRANSMIT_H

#include "libdldp/port.h"

/* 'digest' addresses one port, and may be NULL. */
void dldp_send(struct dldp_port *port, enum dldp_kind kind, const uint8_t *digest);

/* The same in two steps, between which the caller may add items to the trailer. */
void dldp_prepare(const struct dldp_port *port, struct dldp_frame *frame, enum dldp_kind kind,
                  const uint8_t *digest);
void dldp_send_frame(struct dldp_port *port, struct dldp_frame *frame);

/* With zeros up to 'len', which is from DLDP_FRAME_MAX to DLDP_PADDED_MAX. */
void dldp_send_padded(struct dldp_port *port, struct dldp_frame *frame, size_t len);

/* Takes one reply from the budget for 'peer', which may be NULL. A confirmed neighbour has a budget
 * of its own, so that a flood from strangers cannot leave its Probes unanswered. */
bool dldp_may_reply(struct dldp_port *port, struct dldp_neighbor *peer);

/* Sends an Echo or a RecoverEcho, if the budget allows. 'peer' is the entry of 'to', or NULL. */
void dldp_send_answer(struct dldp_port *port, enum dldp_kind kind, const struct dldp_identity *to,
                      struct dldp_neighbor *peer, unsigned hold_s);

/* Sends a Flush, except from Disable. */
void dldp_send_goodbye(struct dldp_port *port, unsigned hold_s);

/* Schedules the next Advertisement or RecoverProbe: at most one period away, on the port's phase.
 */
void dldp_schedule_tx(struct dldp_port *port);

#endif
