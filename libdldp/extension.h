/* Codec of the type-length-value trailer that may follow the classic frame.
 * docs/extensions.md defines the format. */
#ifndef LIBDLDP_EXTENSION_H
#define LIBDLDP_EXTENSION_H

#include "libdldp/types.h"

#define DLDP_ACKS_MAX 17     /* One for each neighbour, and one for a stranger being answered. */
#define DLDP_TRAILER_MAX 288 /* Holds every item at its longest. */

#define DLDP_RETURN_NAME_LEN 16

/* Asks the kernel of one port to send the frame back. */
struct dldp_return {
    uint8_t mac[DLDP_MAC_LEN];
    char port[DLDP_RETURN_NAME_LEN]; /* Padded with zeros. */
    uint8_t reply_to[DLDP_MAC_LEN];
    uint64_t nonce;
};

struct dldp_extension {
    uint16_t rate_ms;   /* The sender's fast rate in force; 0: its classic interval. */
    uint16_t wanted_ms; /* The fast rate that it is willing to run; 0: none. */
    uint16_t hold_s;    /* 0: absent. */
    bool reply_requested;
    bool has_token;
    uint8_t ack_count;
    bool has_names;
    bool kernel_answers; /* The sender's kernel may be asked to return a frame. */
    bool has_request;    /* It excludes acknowledgements: no trailer has room for both. */
    uint64_t token;
    /* Valid only as far as 'has_names', 'has_request' and 'ack_count' say. */
    struct dldp_names names;
    struct dldp_return request;
    uint64_t acks[DLDP_ACKS_MAX];
};

enum dldp_trailer {
    DLDP_TRAILER_ABSENT, /* Padding, or a version that we do not know. */
    DLDP_TRAILER_VALID,
    DLDP_TRAILER_MALFORMED
};

/* Marks every item absent. */
void dldp_extension_clear(struct dldp_extension *ext);

/* Returns the length written. */
size_t dldp_extension_encode(const struct dldp_extension *ext, uint8_t out[DLDP_TRAILER_MAX]);

/* On DLDP_TRAILER_VALID, '*used' is the trailer's length. Bytes of a name that
 * are not printable ASCII become '?', so names are safe to print. */
enum dldp_trailer dldp_extension_decode(const uint8_t *data, size_t len, struct dldp_extension *ext,
                                        size_t *used);

#endif
