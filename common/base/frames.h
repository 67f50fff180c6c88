/* How to recognise each protocol's frames without knowing the protocol. dldpsyncd's sockets listen
 * for them, and dldporchd lets them through a block. */
#ifndef COMMON_BASE_FRAMES_H
#define COMMON_BASE_FRAMES_H

#include <stddef.h>
#include <stdint.h>

struct frame_signature {
    uint16_t ethertype;
    size_t prefix_len;
    uint8_t prefix[8]; /* What follows the Ethernet header. */
};

enum { FRAMES_DLDP, FRAME_SIGNATURE_COUNT };

extern const struct frame_signature FRAME_SIGNATURES[FRAME_SIGNATURE_COUNT];

#endif
