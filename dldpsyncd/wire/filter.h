/* Telling frames apart by their signatures: in the kernel with classic BPF, and here. */
#ifndef DLDPSYNCD_WIRE_FILTER_H
#define DLDPSYNCD_WIRE_FILTER_H

#include <stdbool.h>

#include "common/base/frames.h"

/* Keeps the filter's jumps within their eight bits. */
#define FILTER_PORTS_MAX 200

/* A frame passes if it has one of the signatures, and its netdev is wanted. */
struct filter {
    const struct frame_signature *signatures;
    size_t signature_count;
    enum { FILTER_ALL_EXCEPT, FILTER_ONLY } wants;
    const int *ifindexes;
    size_t ifindex_count;
};

/* Replaces the socket's filter. Returns false with errno set. */
bool filter_attach(int fd, const struct filter *filter);

bool filter_matches(const struct frame_signature *signature, const uint8_t *frame, size_t len);

/* The index in FRAME_SIGNATURES of a frame that is known to have one of them. */
static inline unsigned filter_classify(const uint8_t *frame, size_t len)
{
    unsigned index = PROTOCOL_COUNT - 1;

    while (index && !filter_matches(&FRAME_SIGNATURES[index], frame, len))
        index--;
    return index;
}

/* What the kernel calls the protocol of a frame: its EtherType, or ETH_P_802_2. */
uint16_t filter_kernel_protocol(const uint8_t *frame);

#endif
