/* Codec of the 80-byte DLDP frame. docs/protocol.md gives the evidence for each field. */
#ifndef LIBDLDP_WIRE_FRAME_H
#define LIBDLDP_WIRE_FRAME_H

#include "libdldp/wire/trailer.h"
#include "libdldp/wire/types.h"

#define DLDP_ETHERTYPE 0x8809
#define DLDP_PROTOCOL_ID 0x0001
#define DLDP_FRAME_LEN 80
#define DLDP_FRAME_MAX (DLDP_FRAME_LEN + DLDP_TRAILER_MAX)
#define DLDP_PADDED_MAX (14 + 9216) /* Of a SizeProbe. Only its first DLDP_FRAME_MAX are read. */
#define DLDP_AUTHENTICATOR_LEN 32

struct dldp_frame {
    uint8_t dst_mac[MAC_LEN];
    uint8_t src_mac[MAC_LEN];
    enum dldp_kind kind;
    uint8_t auth_type;
    uint8_t authenticator[DLDP_AUTHENTICATOR_LEN]; /* Its halves lie at offsets 20 and 64. */
    uint16_t interval_s;
    struct dldp_identity sender;
    uint8_t digest[DLDP_DIGEST_LEN]; /* The port being addressed, or zeros. */
    size_t len;                      /* Set by decoding: the bytes that mean something. */
    bool extended;                   /* 'ext' is on the wire. */
    struct dldp_extension ext;
};

/* Returns the length written. */
size_t dldp_frame_encode(const struct dldp_frame *frame, uint8_t out[DLDP_FRAME_MAX]);

/* Without 'extensions' this is a vendor's decoder: a trailer is padding, an Offer a wrong type. */
enum dldp_drop dldp_frame_decode(const uint8_t *data, size_t len, bool extensions,
                                 struct dldp_frame *frame);

/* Overwrites the authenticator of an encoded frame. */
void dldp_frame_put_authenticator(uint8_t *data, const uint8_t value[DLDP_AUTHENTICATOR_LEN]);

/* The digest that addresses 'identity'. */
void dldp_identity_digest(const struct dldp_identity *identity, uint8_t out[DLDP_DIGEST_LEN]);

#endif
