/* Verdicts on a link whose carrier never lasts as long as a protocol's timers. Losing the carrier
 * ends those timers, so the time that they had run in each up period is added up here.
 *
 * The sums are judged only when the carrier is lost once more. A link that stays up is judged by
 * the timers alone, whatever went before. docs/link-quality.md gives the rules. */
#ifndef LIBLINK_FLAP_HISTORY_H
#define LIBLINK_FLAP_HISTORY_H

#include "liblink/port.h"

/* The port starts afresh, for another cause than its carrier. */
void flap_history_forget(struct link_port *port);

/* The carrier is back. Call this before the protocol is told. */
void flap_history_begin_period(struct link_port *port);

/* A running port has lost the carrier. 'unanswered' is how long it has heard a port that did not
 * hear it. Returns the fault that the sums now show, or REASON_NONE. */
enum reason flap_history_end_period(struct link_port *port, usec_t unanswered);

#endif
