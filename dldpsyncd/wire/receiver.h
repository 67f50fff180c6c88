/* Hands each netdev's frames to its owner, and keeps a flood on one from harming the others.
 *
 * All netdevs share one ring, which is what makes hundreds of ports cheap. One that floods is moved
 * to a second, small ring that is read at a limited rate, until it calms down. */
#ifndef DLDPSYNCD_WIRE_RECEIVER_H
#define DLDPSYNCD_WIRE_RECEIVER_H

#include <event2/event.h>

#include "dldpsyncd/wire/ring.h"

struct receiver;

struct receiver_ops {
    void (*frame)(void *owner, const struct ring_frame *frame, usec_t now);
    /* The owner's frames may be being dropped for lack of room. */
    void (*lost)(void *owner, usec_t now);
};

/* Needs CAP_NET_RAW. Returns NULL with errno set. 'ops' must be static. */
struct receiver *receiver_create(struct event_base *base, const struct receiver_ops *ops);
void receiver_destroy(struct receiver *receiver);

/* The netdev's frames wait for at most a tenth of 'interval'. Attach again to change it. */
void receiver_attach(struct receiver *receiver, int ifindex, usec_t interval, void *owner);
void receiver_detach(struct receiver *receiver, int ifindex);

/* Delivers whatever is queued. Costs nothing when that is nothing. */
void receiver_drain(struct receiver *receiver);

bool receiver_is_flooded(const struct receiver *receiver, int ifindex);

#endif
