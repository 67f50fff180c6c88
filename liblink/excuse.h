/* The known causes of silence, other than a broken link. While one of them stands, silence is no
 * evidence. They excuse nothing that is heard, except that a neighbour cannot answer what we
 * failed to send. */
#ifndef LIBLINK_EXCUSE_H
#define LIBLINK_EXCUSE_H

#include "liblink/port.h"

/* Whether a send has failed during the last round of probes to 'neighbor', which may be NULL. */
bool probes_may_be_unsent(const struct link_port *port, const struct neighbor *neighbor);

/* Whether the port may be disabled for a silence that has just outlasted a round of probing or
 * waiting. 'neighbor' is the silent one, or NULL if none is left.
 *
 * Ports do not all hear again at the same moment, so an excused round is followed by one more after
 * the excuse has gone. '*held' keeps track of that between the calls. */
bool silence_may_be_blamed(struct link_port *port, const struct neighbor *neighbor, bool *held);

#endif
