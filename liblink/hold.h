/* What keeps a port in Disable although its link is proven two-way: hybrid mode's wait for the
 * operator, flap damping, and a block for loss.
 *
 * Protocols may call the 'const' functions, to tell the neighbour how long we will hold. */
#ifndef LIBLINK_HOLD_H
#define LIBLINK_HOLD_H

#include "liblink/port.h"

/* How long a lossy link must be clean before it is released. */
#define LOSS_CLEAN_TIME (30 * SECOND)

/* How long the link must stay proven before it is released. */
unsigned hold_damping_s(const struct link_port *port);

/* Whether our own max_loss_percent keeps the link out of use. The neighbour must then follow. */
bool hold_is_for_loss(const struct link_port *port);

/* Whether a run of proof is under way, and for how much longer the port wants it. */
bool hold_has_proof(const struct link_port *port);
usec_t hold_time_left(const struct link_port *port);

/* The port has entered Disable, or left it. */
void hold_begin(struct link_port *port);
void hold_end(struct link_port *port);

/* Ends the wait for the operator. hold_lift() also waives flap damping. */
void hold_resume(struct link_port *port);
void hold_lift(struct link_port *port);

/* The link counts as two-way from now until 'until'; or, with 0, no longer does. */
void hold_note_proof(struct link_port *port, usec_t until);

void hold_postpone(struct link_port *port, usec_t delay);

#endif
