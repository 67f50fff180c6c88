/* A packet socket that hears every netdev, through a memory-mapped ring.
 *
 * It is bound to ETH_P_ALL, because a bridge takes frames before a socket bound to an EtherType
 * sees them; the caller attaches a filter before it listens. With a ring, "is anything queued?"
 * costs no system call, so it can be asked before every timer. */
#ifndef DLDPSYNCD_WIRE_RING_H
#define DLDPSYNCD_WIRE_RING_H

#include "common/base/util.h"

struct ring {
    int fd;
    uint8_t *memory;
    size_t blocks;
    size_t next; /* The slot to read. */
};

struct ring_frame {
    int ifindex;
    uint16_t vlan_id;
    const uint8_t *data;
    size_t len;
};

/* Needs CAP_NET_RAW; nothing else here does. These return false with errno set. */
bool ring_open(struct ring *ring, size_t min_slots);
bool ring_listen(struct ring *ring);
void ring_close(struct ring *ring);

/* Passes on the queued frames, at most one ringful, and returns how many. '*lost' is set if the
 * kernel has had to drop any. */
size_t ring_drain(struct ring *ring, void (*handle)(void *context, const struct ring_frame *frame),
                  void *context, bool *lost);
bool ring_is_empty(const struct ring *ring);

#endif
