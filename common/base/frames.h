/* How to recognise each protocol's frames without knowing the protocol. dldpsyncd's sockets listen
 * for them, and dldporchd lets them through a block. */
#ifndef COMMON_BASE_FRAMES_H
#define COMMON_BASE_FRAMES_H

#include <stddef.h>
#include <stdint.h>

/* No protocol is shown more of a frame, or sends more than padding after it. */
#define FRAME_LEN_MAX 380

/* In place of an EtherType: an 802.3 frame, which has its length there, and an LLC header next. */
#define FRAME_LLC 0

struct frame_signature {
    const char *name;
    uint16_t ethertype;
    size_t prefix_len;
    uint8_t prefix[8]; /* What follows the Ethernet header. */
    /* How much of the prefix no other protocol has. A frame that differs only later is the
     * protocol's to refuse, and to count. */
    size_t distinct_len;
};

enum protocol_id { PROTOCOL_DLDP, PROTOCOL_UDLD, PROTOCOL_COUNT };

/* A set of protocols has a bit for each. */
#define PROTOCOLS_DEFAULT (1U << PROTOCOL_DLDP)
#define PROTOCOLS_ALL ((1U << PROTOCOL_COUNT) - 1)

extern const struct frame_signature FRAME_SIGNATURES[PROTOCOL_COUNT];

/* The multicast address at which a port listens for each protocol, or zeros. */
struct groups {
    uint8_t macs[PROTOCOL_COUNT][6];
};

/* These leave a blocked port, and do not enter it. teamd never sends another LACPDU after one has
 * been refused, so its member would not rejoin. The partner learns from them that it is unheard. */
extern const struct frame_signature LACP_SIGNATURE;

#endif
