/* Sends frames in batches, without ever blocking. */
#ifndef DLDPSYNCD_WIRE_SENDER_H
#define DLDPSYNCD_WIRE_SENDER_H

#include <event2/event.h>

#include "common/base/util.h"

struct sender;

/* Needs CAP_NET_RAW. Returns NULL with errno set. */
struct sender *sender_create(struct event_base *base);
void sender_destroy(struct sender *sender);

/* The frame goes out once the callbacks that are due have run; one that is longer than
 * FRAME_LEN_MAX, at once. If it cannot, '*errors' is incremented; flush before that counter is
 * freed. */
void sender_queue(struct sender *sender, int ifindex, const uint8_t *frame, size_t len,
                  uint64_t *errors);
void sender_flush(struct sender *sender);

#endif
