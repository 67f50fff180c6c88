#include "libdldp/wire/frame.h"

#include <md5.h>
#include <stdio.h>
#include <string.h>

#include "libdldp/wire/bytes.h"

enum offset {
    AT_DST_MAC = 0,
    AT_SRC_MAC = 6,
    AT_ETHERTYPE = 12,
    AT_PROTOCOL_ID = 14,
    AT_VERSION = 16,
    AT_TYPE = 17,
    AT_FLAGS = 18,
    AT_AUTH_TYPE = 19,
    AT_AUTHENTICATOR = 20,
    AT_INTERVAL = 36,
    AT_BRIDGE_MAC = 40,
    AT_PORT_ID = 46,
    AT_DIGEST = 48,
    AT_AUTHENTICATOR_TAIL = 64,
};

enum { PROTOCOL_VERSION = 1, HALF_AUTHENTICATOR = DLDP_AUTHENTICATOR_LEN / 2, ID_DIGITS = 4 };
enum { TYPE_ADVERTISEMENT = 1, TYPE_ALSO_RSY = 4, TYPE_ALSO_FLUSH = 5, TYPE_FIRST_OF_OURS = 0x80 };
enum { FLAG_RSY = 1, FLAG_FLUSH = 2 };

static const struct {
    uint8_t type;
    uint8_t flags;
} CODES[DLDP_KIND_COUNT] = {
    [DLDP_ADVERTISEMENT] = {TYPE_ADVERTISEMENT, 0},
    [DLDP_RSY] = {TYPE_ADVERTISEMENT, FLAG_RSY},
    [DLDP_FLUSH] = {TYPE_ADVERTISEMENT, FLAG_FLUSH},
    [DLDP_PROBE] = {2, 0},
    [DLDP_ECHO] = {3, 0},
    [DLDP_DISABLE] = {6, 0},
    [DLDP_LINK_DOWN] = {7, 0},
    [DLDP_RECOVER_PROBE] = {8, 0},
    [DLDP_RECOVER_ECHO] = {9, 0},
    [DLDP_OFFER] = {0x80, 0},
    [DLDP_RETURNED] = {0x81, 0},
    [DLDP_SIZE_PROBE] = {0x82, 0},
};

void dldp_frame_put_authenticator(uint8_t *data, const uint8_t value[DLDP_AUTHENTICATOR_LEN])
{
    memcpy(data + AT_AUTHENTICATOR, value, HALF_AUTHENTICATOR);
    memcpy(data + AT_AUTHENTICATOR_TAIL, value + HALF_AUTHENTICATOR, HALF_AUTHENTICATOR);
}

size_t dldp_frame_encode(const struct dldp_frame *frame, uint8_t out[DLDP_FRAME_MAX])
{
    memset(out, 0, DLDP_FRAME_LEN);
    memcpy(out + AT_DST_MAC, frame->dst_mac, MAC_LEN);
    memcpy(out + AT_SRC_MAC, frame->src_mac, MAC_LEN);
    put_be16(out + AT_ETHERTYPE, DLDP_ETHERTYPE);
    put_be16(out + AT_PROTOCOL_ID, DLDP_PROTOCOL_ID);
    out[AT_VERSION] = PROTOCOL_VERSION;
    out[AT_TYPE] = CODES[frame->kind].type;
    out[AT_FLAGS] = CODES[frame->kind].flags;
    out[AT_AUTH_TYPE] = frame->auth_type;
    dldp_frame_put_authenticator(out, frame->authenticator);
    put_be16(out + AT_INTERVAL, frame->interval_s);
    memcpy(out + AT_BRIDGE_MAC, frame->sender.bridge_mac, MAC_LEN);
    put_be16(out + AT_PORT_ID, frame->sender.port_id);
    memcpy(out + AT_DIGEST, frame->digest, DLDP_DIGEST_LEN);

    if (!frame->extended)
        return DLDP_FRAME_LEN;
    return DLDP_FRAME_LEN + dldp_extension_encode(&frame->ext, out + DLDP_FRAME_LEN);
}

/* Returns DLDP_KIND_COUNT for a type that we do not know. */
static enum dldp_kind decode_kind(uint8_t type, uint8_t flags)
{
    if (type == TYPE_ALSO_RSY || (type == TYPE_ADVERTISEMENT && flags == FLAG_RSY))
        return DLDP_RSY;
    if (type == TYPE_ALSO_FLUSH || (type == TYPE_ADVERTISEMENT && flags == FLAG_FLUSH))
        return DLDP_FLUSH;

    enum dldp_kind kind = DLDP_ADVERTISEMENT;
    while (kind < DLDP_KIND_COUNT && CODES[kind].type != type)
        kind++;
    return kind;
}

enum dldp_drop dldp_frame_decode(const uint8_t *data, size_t len, bool extensions,
                                 struct dldp_frame *frame)
{
    if (len < DLDP_FRAME_LEN)
        return DLDP_DROP_TOO_SHORT;
    if (get_be16(data + AT_ETHERTYPE) != DLDP_ETHERTYPE ||
        get_be16(data + AT_PROTOCOL_ID) != DLDP_PROTOCOL_ID)
        return DLDP_DROP_PROTOCOL;
    if (data[AT_VERSION] != PROTOCOL_VERSION)
        return DLDP_DROP_VERSION;
    frame->kind = decode_kind(data[AT_TYPE], data[AT_FLAGS]);
    if (frame->kind == DLDP_KIND_COUNT)
        return DLDP_DROP_TYPE;

    size_t trailer_len = 0;
    enum dldp_trailer trailer = dldp_extension_decode(
        data + DLDP_FRAME_LEN, extensions ? len - DLDP_FRAME_LEN : 0, &frame->ext, &trailer_len);
    if (trailer == DLDP_TRAILER_MALFORMED)
        return DLDP_DROP_EXTENSION;
    frame->extended = trailer == DLDP_TRAILER_VALID;
    if (CODES[frame->kind].type >= TYPE_FIRST_OF_OURS && !frame->extended)
        return DLDP_DROP_TYPE;

    frame->len = DLDP_FRAME_LEN + trailer_len;
    memcpy(frame->dst_mac, data + AT_DST_MAC, MAC_LEN);
    memcpy(frame->src_mac, data + AT_SRC_MAC, MAC_LEN);
    frame->auth_type = data[AT_AUTH_TYPE];
    memcpy(frame->authenticator, data + AT_AUTHENTICATOR, HALF_AUTHENTICATOR);
    memcpy(frame->authenticator + HALF_AUTHENTICATOR, data + AT_AUTHENTICATOR_TAIL,
           HALF_AUTHENTICATOR);
    frame->interval_s = get_be16(data + AT_INTERVAL);
    memcpy(frame->sender.bridge_mac, data + AT_BRIDGE_MAC, MAC_LEN);
    frame->sender.port_id = get_be16(data + AT_PORT_ID);
    memcpy(frame->digest, data + AT_DIGEST, DLDP_DIGEST_LEN);
    return DLDP_ACCEPTED;
}

void dldp_identity_digest(const struct dldp_identity *identity, uint8_t out[DLDP_DIGEST_LEN])
{
    /* The id is ASCII decimal, NUL-padded or cut to four bytes. Hardware has been seen with ids 1
     * and 2 only, so from 10 up the base is an assumption, made here and nowhere else. */
    char input[MAC_LEN + sizeof "65535"] = {0};
    MD5_CTX md5;

    memcpy(input, identity->bridge_mac, MAC_LEN);
    snprintf(input + MAC_LEN, sizeof input - MAC_LEN, "%u", identity->port_id);

    /* An address, not a security function. libmd has no policy that could refuse it. */
    MD5Init(&md5);
    MD5Update(&md5, (const uint8_t *)input, MAC_LEN + ID_DIGITS);
    MD5Final(out, &md5);
}
