#include "libudld/frame.h"

#include <string.h>

#define VERSION 1

/* Offsets in the frame. */
#define AT_SOURCE 6
#define AT_LENGTH 12
#define AT_SNAP 14
#define AT_PDU 22
#define AT_FLAGS 23
#define AT_CHECKSUM 24
#define AT_TLVS 26

#define TLV_HEADER_LEN 4
#define ECHO_COUNT_LEN 4

enum tlv {
    TLV_DEVICE = 1,
    TLV_PORT,
    TLV_ECHO,
    TLV_INTERVAL,
    TLV_TIMEOUT,
    TLV_NAME,
    TLV_SEQUENCE,
    TLV_END
};

const uint8_t UDLD_GROUP[MAC_LEN] = {0x01, 0x00, 0x0c, 0xcc, 0xcc, 0xcc};
static const uint8_t SNAP[AT_PDU - AT_SNAP] = {0xaa, 0xaa, 0x03, 0x00, 0x00, 0x0c, 0x01, 0x11};

static uint32_t get_uint(const uint8_t *data, size_t len)
{
    uint32_t value = 0;

    while (len--)
        value = value << 8 | *data++;
    return value;
}

/* Each put_ function returns where the next may write. */
static uint8_t *put_uint(uint8_t *out, size_t value, size_t len)
{
    while (len--)
        *out++ = (uint8_t)(value >> (8 * len));
    return out;
}

static uint8_t *put_bytes(uint8_t *out, struct udld_bytes bytes)
{
    if (bytes.len)
        memcpy(out, bytes.data, bytes.len);
    return out + bytes.len;
}

static uint8_t *put_header(uint8_t *out, enum tlv type, size_t value_len)
{
    return put_uint(put_uint(out, type, 2), TLV_HEADER_LEN + value_len, 2);
}

static bool take(struct udld_bytes *rest, size_t len, struct udld_bytes *taken)
{
    if (len > rest->len)
        return false;
    *taken = (struct udld_bytes){rest->data, len};
    *rest = (struct udld_bytes){rest->data + len, rest->len - len};
    return true;
}

static bool take_uint(struct udld_bytes *rest, size_t len, uint32_t *value)
{
    struct udld_bytes bytes;

    if (!take(rest, len, &bytes))
        return false;
    *value = get_uint(bytes.data, len);
    return true;
}

/* At an odd length, three makers turn the last byte into a word in three ways. */
enum last_byte { AS_CISCO, AS_RFC_5171, AS_IP, LAST_BYTE_WAYS };

static uint32_t last_word(uint8_t byte, enum last_byte way)
{
    if (way == AS_IP)
        return (uint32_t)byte << 8;
    /* Cisco adds it as a signed char, and the sign also costs one carry. */
    return way == AS_CISCO && byte >= 0x80 ? 0xff00 + byte - 1 : byte;
}

/* 'len' is that of the frame without any padding. */
static uint32_t checksum(const uint8_t *frame, size_t len, enum last_byte way)
{
    uint32_t sum = get_uint(frame + AT_PDU, 2);

    for (size_t at = AT_TLVS; at < len; at += 2)
        sum += at + 1 < len ? get_uint(frame + at, 2) : last_word(frame[at], way);
    while (sum >> 16)
        sum = (sum & 0xffff) + (sum >> 16);
    return ~sum & 0xffff;
}

static bool checksum_is_right(const uint8_t *frame, size_t len)
{
    for (enum last_byte way = 0; way < LAST_BYTE_WAYS; way++) {
        if (checksum(frame, len, way) == get_uint(frame + AT_CHECKSUM, 2))
            return true;
    }
    return false;
}

bool udld_echo_take(struct udld_bytes *echo, struct udld_id *id)
{
    uint32_t len = 0;

    return take_uint(echo, 2, &len) && take(echo, len, &id->device) && take_uint(echo, 2, &len) &&
           take(echo, len, &id->port);
}

size_t udld_echo_len(const struct udld_id *id)
{
    return 2 + id->device.len + 2 + id->port.len;
}

size_t udld_echo_put(const struct udld_id *id, uint8_t *out)
{
    out = put_bytes(put_uint(out, id->device.len, 2), id->device);
    put_bytes(put_uint(out, id->port.len, 2), id->port);
    return udld_echo_len(id);
}

static bool decode_echo(struct udld_bytes value, struct udld_bytes *echo)
{
    struct udld_id id;
    uint32_t count = 0;

    if (!take_uint(&value, ECHO_COUNT_LEN, &count))
        return false;
    *echo = value;
    for (; count; count--) {
        if (!udld_echo_take(&value, &id))
            return false;
    }
    echo->len -= value.len;
    return true;
}

static bool decode_tlvs(struct udld_bytes rest, struct udld_frame *frame)
{
    struct udld_bytes values[TLV_END] = {{0}};

    while (rest.len) {
        struct udld_bytes value;
        uint32_t type = 0;
        uint32_t len = 0;

        if (!take_uint(&rest, 2, &type) || !take_uint(&rest, 2, &len) || len < TLV_HEADER_LEN ||
            !take(&rest, len - TLV_HEADER_LEN, &value))
            return false;
        if (type < TLV_END)
            values[type] = value;
    }
    frame->sender = (struct udld_id){values[TLV_DEVICE], values[TLV_PORT]};
    frame->name = values[TLV_NAME];
    if (values[TLV_INTERVAL].len == 1)
        frame->interval_s = values[TLV_INTERVAL].data[0];
    if (values[TLV_TIMEOUT].len == 1)
        frame->timeout_s = values[TLV_TIMEOUT].data[0];
    take_uint(&values[TLV_SEQUENCE], 4, &frame->sequence);

    return frame->sender.device.len && frame->sender.port.len &&
           (frame->opcode == UDLD_FLUSH ||
            (frame->interval_s && decode_echo(values[TLV_ECHO], &frame->echo)));
}

enum udld_drop udld_frame_decode(const uint8_t *data, size_t len, struct udld_frame *frame)
{
    if (len < AT_TLVS)
        return UDLD_DROP_LENGTH;

    size_t end = AT_SNAP + get_uint(data + AT_LENGTH, 2);
    if (memcmp(data, UDLD_GROUP, MAC_LEN) != 0 || memcmp(data + AT_SNAP, SNAP, sizeof SNAP) != 0)
        return UDLD_DROP_PROTOCOL;
    if (end < AT_TLVS || end > len)
        return UDLD_DROP_LENGTH;
    if (data[AT_PDU] >> 5 != VERSION)
        return UDLD_DROP_VERSION;

    *frame = (struct udld_frame){.opcode = data[AT_PDU] & 0x1f, .flags = data[AT_FLAGS]};
    memcpy(frame->src_mac, data + AT_SOURCE, MAC_LEN);
    if (frame->opcode < UDLD_PROBE || frame->opcode >= UDLD_OPCODE_END)
        return UDLD_DROP_OPCODE;
    if (!checksum_is_right(data, end))
        return UDLD_DROP_CHECKSUM;
    if (!decode_tlvs((struct udld_bytes){data + AT_TLVS, end - AT_TLVS}, frame))
        return UDLD_DROP_TLV;
    return UDLD_ACCEPTED;
}

size_t udld_frame_len(const struct udld_frame *frame)
{
    size_t len = AT_TLVS + 6 * TLV_HEADER_LEN + frame->sender.device.len + frame->sender.port.len +
                 1 + 1 + frame->name.len + 4;

    if (frame->repeats_timeout)
        len += TLV_HEADER_LEN + 1;
    if (frame->opcode != UDLD_FLUSH)
        len += TLV_HEADER_LEN + ECHO_COUNT_LEN + frame->echo.len;
    return len;
}

static uint8_t *put_echo(uint8_t *out, struct udld_bytes echo)
{
    struct udld_bytes rest = echo;
    struct udld_id id;
    size_t count = 0;

    while (udld_echo_take(&rest, &id))
        count++;
    out = put_header(out, TLV_ECHO, ECHO_COUNT_LEN + echo.len);
    return put_bytes(put_uint(out, count, ECHO_COUNT_LEN), echo);
}

size_t udld_frame_encode(const struct udld_frame *frame, uint8_t *out)
{
    const struct udld_id *sender = &frame->sender;
    size_t len = udld_frame_len(frame);
    uint8_t *next = out + AT_TLVS;

    memcpy(out, UDLD_GROUP, MAC_LEN);
    memcpy(out + AT_SOURCE, frame->src_mac, MAC_LEN);
    put_uint(out + AT_LENGTH, len - AT_SNAP, 2);
    memcpy(out + AT_SNAP, SNAP, sizeof SNAP);
    out[AT_PDU] = (uint8_t)(VERSION << 5 | frame->opcode);
    out[AT_FLAGS] = frame->flags;

    next = put_bytes(put_header(next, TLV_DEVICE, sender->device.len), sender->device);
    next = put_bytes(put_header(next, TLV_PORT, sender->port.len), sender->port);
    if (frame->opcode != UDLD_FLUSH)
        next = put_echo(next, frame->echo);
    next = put_uint(put_header(next, TLV_INTERVAL, 1), frame->interval_s, 1);
    for (int copy = 0; copy <= frame->repeats_timeout; copy++)
        next = put_uint(put_header(next, TLV_TIMEOUT, 1), frame->timeout_s, 1);
    next = put_bytes(put_header(next, TLV_NAME, frame->name.len), frame->name);
    put_uint(put_header(next, TLV_SEQUENCE, 4), frame->sequence, 4);

    put_uint(out + AT_CHECKSUM, checksum(out, len, AS_CISCO), 2);
    return len;
}

static bool bytes_equal(struct udld_bytes a, struct udld_bytes b)
{
    return a.len == b.len && memcmp(a.data, b.data, a.len) == 0;
}

bool udld_id_equal(const struct udld_id *a, const struct udld_id *b)
{
    return bytes_equal(a->device, b->device) && bytes_equal(a->port, b->port);
}

struct udld_id udld_id_make(const char *device, const char *port)
{
    return (struct udld_id){{(const uint8_t *)device, strlen(device)},
                            {(const uint8_t *)port, strlen(port)}};
}

/* 'out' is zeroed. */
static void make_printable(char *out, size_t size, struct udld_bytes text)
{
    for (size_t i = 0; i < text.len && i < size - 1; i++)
        out[i] = (char)(text.data[i] >= ' ' && text.data[i] <= '~' ? text.data[i] : '?');
}

struct remote udld_remote(const struct udld_id *id, struct udld_bytes host)
{
    struct remote remote = {0};

    while (host.len && (host.data[host.len - 1] == ' ' || !host.data[host.len - 1]))
        host.len--;
    make_printable(remote.device, sizeof remote.device, id->device);
    make_printable(remote.port_id, sizeof remote.port_id, id->port);
    make_printable(remote.port, sizeof remote.port, id->port);
    make_printable(remote.host, sizeof remote.host, host);
    return remote;
}
