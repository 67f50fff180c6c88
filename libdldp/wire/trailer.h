/* Codec of the type-length-value trailer that may follow the classic frame.
 * docs/extensions.md defines the format. */
#ifndef LIBDLDP_WIRE_TRAILER_H
#define LIBDLDP_WIRE_TRAILER_H

#include "libdldp/wire/types.h"

#define DLDP_ACKS_MAX 17     /* One for each neighbour, and one for a stranger being answered. */
#define DLDP_TRAILER_MAX 288 /* Release 1.0.0 takes no more. */

#define DLDP_RETURN_NAME_LEN 16

/* Asks the kernel of one port to send the frame back. */
struct dldp_return {
    uint8_t mac[MAC_LEN];
    char port[DLDP_RETURN_NAME_LEN]; /* Padded with zeros. */
    uint8_t reply_to[MAC_LEN];
    uint64_t nonce;
};

/* What the sender has seen of the link to the one port that it hears. */
struct dldp_report {
    uint16_t run;     /* That port's. */
    uint16_t arrived; /* Totals of its numbered frames. They wrap. */
    uint16_t lost;
    uint8_t loss_percent; /* 0 unless that amounts to a warning. */
    bool holding;         /* The sender keeps its end disabled for the loss. */
    uint16_t mtu;
    uint16_t large_frame_lost; /* The length of the sender's own frames that do not arrive, or 0. */
    uint32_t error_ppm;
};

enum dldp_size_role {
    DLDP_SIZE_NONE,
    DLDP_SIZE_PADDED,
    DLDP_SIZE_TWIN,
    DLDP_SIZE_ARRIVED,
    DLDP_SIZE_MISSING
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
    bool has_number;
    bool has_report;   /* It is left out of a trailer that has no room for it. */
    uint8_t size_role; /* An enum dldp_size_role. */
    uint8_t size_serial;
    uint16_t run;
    uint16_t number;
    uint64_t token;
    /* Valid only as far as 'has_names', 'has_request', 'has_report' and 'ack_count' say. */
    struct dldp_names names;
    struct dldp_return request;
    struct dldp_report report;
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
