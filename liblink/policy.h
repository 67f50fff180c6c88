/* The one policy of a port. Protocols report facts here, and it alone decides when the port enters
 * Disable and when it leaves. It outlives a change of protocol.
 *
 * docs/blocking.md gives the rules, B1 to B8, that it must keep. Any report may end in an event for
 * the protocol before it returns, but none frees a neighbour, except through that event. */
#ifndef LIBLINK_POLICY_H
#define LIBLINK_POLICY_H

#include "liblink/neighbors.h"

/* For a goodbye whose frame has no way to say how long its sender will be away. */
#define HOLD_UNSTATED (-1)

/* Facts about one neighbour. Follow them with policy_review(). */

/* A frame of its has arrived. */
void policy_report_frame(struct link_port *port, struct neighbor *neighbor);

/* It has shown that it hears us. */
void policy_report_answer(struct link_port *port, struct neighbor *neighbor);

/* The link to it is one-way. The policy may know better, and unlist it instead. */
void policy_report_fault(struct link_port *port, struct neighbor *neighbor, enum reason reason);

/* It has left a whole round of probes unanswered, in silence or not. Returns whether that is a
 * fault to report. If not, run another round. */
bool policy_round_counts(struct link_port *port, struct neighbor *neighbor);

/* Whether a send has failed lately, so that no neighbour is to blame for not hearing us. */
bool policy_doubts_our_frames(const struct link_port *port);

/* Its names, or what it knows of the extensions, have changed. */
void policy_report_names(struct link_port *port, const struct neighbor *neighbor);

/* 'sender' is leaving, for 'hold' or, with 0, for good. 'neighbor' is its entry, which this
 * unlists, or NULL. */
void policy_report_goodbye(struct link_port *port, const struct remote *sender,
                           struct neighbor *neighbor, usec_t hold);

/* Draws the consequences of the neighbour table. */
void policy_review(struct link_port *port);

/* Facts about the link. */

/* Our own frames return, and are known not to be a twin's. */
bool policy_excuses_loop(const struct link_port *port);
void policy_report_loop(struct link_port *port);

/* A running port has lost its carrier. For 'unanswered' of this up period it has heard 'culprit',
 * which may be NULL, without being heard by it. Report this before acting on EVENT_LINK. */
void policy_report_carrier_loss(struct link_port *port, const struct neighbor *culprit,
                                usec_t unanswered, enum reason fault);

/* A disabled port's link counts as two-way from now until 'until'; or, with 0, no longer does. */
void policy_report_proof(struct link_port *port, usec_t until);

/* Whether a release needs proof from every port that is heard, and not just from one. A port that
 * only observes waives that if staying in Disable would make a running neighbour block. */
bool policy_needs_every_neighbor(const struct link_port *port, bool would_block_another);

/* The proof is fresh, and the neighbour has no hold of its own. This releases the port unless a
 * hold of ours remains. */
void policy_report_recovery(struct link_port *port);

/* For the monitor. */

/* 'saved' is the port's status from before a restart, or NULL for a new port. Call these two before
 * the protocol starts. */
void policy_start(struct link_port *port, const struct port_status *saved);

/* We are starting the protocol again, or another one. Neighbours get 'grace' to find us. */
void policy_restart(struct link_port *port, usec_t grace);

/* Forgets the neighbour that the status names. Each protocol names its neighbours differently. */
void policy_forget_neighbor(struct link_port *port);

/* These come before the protocol is told of the link, and after it is told of the settings. */
void policy_follow_link(struct link_port *port, enum link_state old);
void policy_follow_settings(struct link_port *port, const struct settings *old);

/* 'other', a port of this box, has lost its carrier. Returns whether 'port' had it as a neighbour;
 * and, if so, policy_forget_own_port() forgets it. */
bool policy_hears_own_port(const struct link_port *port, const struct link_port *other);
void policy_forget_own_port(struct link_port *port, const struct link_port *other);

/* The port was found blocked. In hybrid mode it waits for the operator, as after any verdict. */
void policy_adopt_block(struct link_port *port, enum reason reason);

/* Leaves Disable without proof, and forgets past flaps. */
void policy_reset(struct link_port *port, enum release why);

void policy_missed_frames(struct link_port *port);
void policy_postpone(struct link_port *port, usec_t delay);
void policy_run(struct link_port *port);
usec_t policy_wake_time(const struct link_port *port);

#endif
