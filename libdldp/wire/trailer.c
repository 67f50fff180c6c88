#include "libdldp/wire/trailer.h"

#include <string.h>

#include "libdldp/wire/bytes.h"

static const uint8_t MAGIC[4] = {'D', 'L', 'D', 'X'};

enum { TRAILER_VERSION = 1, OFFSET_VERSION = 4, OFFSET_LENGTH = 6, HEADER_LEN = 8 };
enum { ITEM_HEADER_LEN = 2, TOKEN_LEN = 8 };
enum { RETURN_PORT = 6, RETURN_REPLY_TO = 22, RETURN_NONCE = 28, RETURN_LEN = 36 };
enum { NUMBER_LEN = 4, REPORT_LEN = 16, REPORT_HOLDING = 1, SIZE_LEN = 2 };

/* Release 1.0.0 drops a frame whose timing item has less. Shorter ones go in an item of their own,
 * which it skips. */
enum { TIMING_MIN_MS = 10 };

enum item_type {
    ITEM_TIMING = 1,
    ITEM_HOST_NAME = 2,
    ITEM_PORT_NAME = 3,
    ITEM_HOLD = 4,
    ITEM_REPLY_REQUESTED = 5,
    ITEM_TOKEN = 6,
    ITEM_ACKS = 7,
    ITEM_SHORT_TIMING = 8,
    ITEM_KERNEL_ANSWERS = 9,
    ITEM_RETURN = 10,
    ITEM_NUMBER = 11,
    ITEM_REPORT = 12,
    ITEM_SIZE = 13,
};

_Static_assert(HEADER_LEN + 11 * ITEM_HEADER_LEN + NUMBER_LEN + SIZE_LEN + 4 + 2 +
                       DLDP_HOST_NAME_MAX + DLDP_PORT_NAME_MAX + 2 +
                       TOKEN_LEN * (1 + DLDP_ACKS_MAX) <=
                   DLDP_TRAILER_MAX,
               "the longest trailer must fit");

void dldp_extension_clear(struct dldp_extension *ext)
{
    memset(ext, 0, offsetof(struct dldp_extension, names));
}

/* Starts an item at '*cursor', steps over it, and returns where its value goes. */
static uint8_t *add_item(uint8_t **cursor, enum item_type type, size_t len)
{
    uint8_t *item = *cursor;

    item[0] = (uint8_t)type;
    item[1] = (uint8_t)len;
    *cursor += ITEM_HEADER_LEN + len;
    return item + ITEM_HEADER_LEN;
}

static void add_name(uint8_t **cursor, enum item_type type, const char *name, size_t max)
{
    size_t len = strnlen(name, max);

    memcpy(add_item(cursor, type, len), name, len);
}

static bool is_short(uint16_t ms)
{
    return ms && ms < TIMING_MIN_MS;
}

static void add_timing(uint8_t **cursor, const struct dldp_extension *ext)
{
    uint8_t *value = add_item(cursor, ITEM_TIMING, 4);

    put_be16(value, is_short(ext->rate_ms) ? TIMING_MIN_MS : ext->rate_ms);
    put_be16(value + 2, is_short(ext->wanted_ms) ? TIMING_MIN_MS : ext->wanted_ms);
    if (!is_short(ext->rate_ms) && !is_short(ext->wanted_ms))
        return;
    value = add_item(cursor, ITEM_SHORT_TIMING, 2);
    value[0] = is_short(ext->rate_ms) ? (uint8_t)ext->rate_ms : 0;
    value[1] = is_short(ext->wanted_ms) ? (uint8_t)ext->wanted_ms : 0;
}

static void add_request(uint8_t **cursor, const struct dldp_return *request)
{
    uint8_t *value = add_item(cursor, ITEM_RETURN, RETURN_LEN);

    memcpy(value, request->mac, MAC_LEN);
    memcpy(value + RETURN_PORT, request->port, DLDP_RETURN_NAME_LEN);
    memcpy(value + RETURN_REPLY_TO, request->reply_to, MAC_LEN);
    put_be64(value + RETURN_NONCE, request->nonce);
}

static void add_report(uint8_t **cursor, const struct dldp_report *report)
{
    uint8_t *value = add_item(cursor, ITEM_REPORT, REPORT_LEN);

    put_be16(value, report->run);
    put_be16(value + 2, report->arrived);
    put_be16(value + 4, report->lost);
    value[6] = report->loss_percent;
    value[7] = report->holding ? REPORT_HOLDING : 0;
    put_be16(value + 8, report->mtu);
    put_be16(value + 10, report->large_frame_lost);
    put_be32(value + 12, report->error_ppm);
}

static void add_quality(uint8_t **cursor, const uint8_t *end, const struct dldp_extension *ext)
{
    if (ext->has_number)
        put_be32(add_item(cursor, ITEM_NUMBER, NUMBER_LEN), (uint32_t)ext->run << 16 | ext->number);
    if (ext->size_role)
        put_be16(add_item(cursor, ITEM_SIZE, SIZE_LEN),
                 (uint16_t)(ext->size_role << 8 | ext->size_serial));
    if (ext->has_report && end - *cursor >= ITEM_HEADER_LEN + REPORT_LEN)
        add_report(cursor, &ext->report);
}

size_t dldp_extension_encode(const struct dldp_extension *ext, uint8_t out[DLDP_TRAILER_MAX])
{
    uint8_t *cursor = out + HEADER_LEN;

    /* First, because a kernel's rule reads fixed offsets. */
    if (ext->has_request && !ext->ack_count)
        add_request(&cursor, &ext->request);
    add_timing(&cursor, ext);
    if (ext->kernel_answers)
        add_item(&cursor, ITEM_KERNEL_ANSWERS, 0);
    if (ext->has_names) {
        add_name(&cursor, ITEM_HOST_NAME, ext->names.host, DLDP_HOST_NAME_MAX);
        add_name(&cursor, ITEM_PORT_NAME, ext->names.port, DLDP_PORT_NAME_MAX);
    }
    if (ext->hold_s)
        put_be16(add_item(&cursor, ITEM_HOLD, 2), ext->hold_s);
    if (ext->reply_requested)
        add_item(&cursor, ITEM_REPLY_REQUESTED, 0);
    if (ext->has_token)
        put_be64(add_item(&cursor, ITEM_TOKEN, TOKEN_LEN), ext->token);
    if (ext->ack_count) {
        uint8_t *value = add_item(&cursor, ITEM_ACKS, (size_t)ext->ack_count * TOKEN_LEN);

        for (size_t i = 0; i < ext->ack_count; i++)
            put_be64(value + i * TOKEN_LEN, ext->acks[i]);
    }
    add_quality(&cursor, out + DLDP_TRAILER_MAX, ext);

    memcpy(out, MAGIC, sizeof MAGIC);
    out[OFFSET_VERSION] = TRAILER_VERSION;
    out[OFFSET_VERSION + 1] = 0;
    put_be16(out + OFFSET_LENGTH, (uint16_t)(cursor - out - HEADER_LEN));
    return (size_t)(cursor - out);
}

static void decode_name(struct dldp_extension *ext, char *name, size_t max, const uint8_t *value,
                        size_t len)
{
    if (!ext->has_names)
        memset(&ext->names, 0, sizeof ext->names);
    ext->has_names = true;

    memset(name, 0, max + 1);
    for (size_t i = 0; i < len && i < max; i++)
        name[i] = (char)(value[i] > ' ' && value[i] <= '~' ? value[i] : '?');
}

static bool valid_rate(uint16_t ms)
{
    return ms == 0 || (ms >= TIMING_MIN_MS && ms <= FAST_INTERVAL_MAX_MS);
}

/* A short rate refines the least that the timing item, which came before, can say. */
static bool shorten(uint16_t *ms, uint8_t value)
{
    if (!value)
        return true;
    if (*ms != TIMING_MIN_MS || !is_short(value) || value < FAST_INTERVAL_MIN_MS)
        return false;
    *ms = value;
    return true;
}

static void decode_request(struct dldp_return *request, const uint8_t *value)
{
    memcpy(request->mac, value, MAC_LEN);
    memcpy(request->port, value + RETURN_PORT, DLDP_RETURN_NAME_LEN);
    memcpy(request->reply_to, value + RETURN_REPLY_TO, MAC_LEN);
    request->nonce = get_be64(value + RETURN_NONCE);
}

static bool decode_report(struct dldp_report *report, const uint8_t *value)
{
    *report = (struct dldp_report){
        .run = get_be16(value),
        .arrived = get_be16(value + 2),
        .lost = get_be16(value + 4),
        .loss_percent = value[6],
        .holding = value[7] & REPORT_HOLDING,
        .mtu = get_be16(value + 8),
        .large_frame_lost = get_be16(value + 10),
        .error_ppm = get_be32(value + 12),
    };
    return report->loss_percent <= 100 && report->error_ppm <= 1000000;
}

/* A known item may be longer than we expect: a later revision can append to it. */
static bool decode_item(struct dldp_extension *ext, uint8_t type, const uint8_t *value, size_t len)
{
    switch (type) {
    case ITEM_TIMING:
        if (len < 4)
            return false;
        ext->rate_ms = get_be16(value);
        ext->wanted_ms = get_be16(value + 2);
        return valid_rate(ext->rate_ms) && valid_rate(ext->wanted_ms);
    case ITEM_HOST_NAME:
        decode_name(ext, ext->names.host, DLDP_HOST_NAME_MAX, value, len);
        return true;
    case ITEM_PORT_NAME:
        decode_name(ext, ext->names.port, DLDP_PORT_NAME_MAX, value, len);
        return true;
    case ITEM_HOLD:
        if (len < 2)
            return false;
        ext->hold_s = get_be16(value);
        return true;
    case ITEM_REPLY_REQUESTED:
        ext->reply_requested = true;
        return true;
    case ITEM_TOKEN:
        if (len < TOKEN_LEN)
            return false;
        ext->has_token = true;
        ext->token = get_be64(value);
        return true;
    case ITEM_ACKS:
        for (size_t at = 0; at + TOKEN_LEN <= len && ext->ack_count < DLDP_ACKS_MAX;
             at += TOKEN_LEN)
            ext->acks[ext->ack_count++] = get_be64(value + at);
        return len % TOKEN_LEN == 0;
    case ITEM_SHORT_TIMING:
        return len >= 2 && shorten(&ext->rate_ms, value[0]) && shorten(&ext->wanted_ms, value[1]);
    case ITEM_KERNEL_ANSWERS:
        ext->kernel_answers = true;
        return true;
    case ITEM_RETURN:
        if (len < RETURN_LEN)
            return false;
        ext->has_request = true;
        decode_request(&ext->request, value);
        return true;
    case ITEM_NUMBER:
        if (len < NUMBER_LEN)
            return false;
        ext->has_number = true;
        ext->run = get_be16(value);
        ext->number = get_be16(value + 2);
        return true;
    case ITEM_REPORT:
        ext->has_report = true;
        return len >= REPORT_LEN && decode_report(&ext->report, value);
    case ITEM_SIZE:
        if (len < SIZE_LEN)
            return false;
        ext->size_role = value[0] <= DLDP_SIZE_MISSING ? value[0] : DLDP_SIZE_NONE;
        ext->size_serial = value[1];
        return true;
    default:
        return true;
    }
}

enum dldp_trailer dldp_extension_decode(const uint8_t *data, size_t len, struct dldp_extension *ext,
                                        size_t *used)
{
    dldp_extension_clear(ext);
    if (len < HEADER_LEN || memcmp(data, MAGIC, sizeof MAGIC) != 0 ||
        data[OFFSET_VERSION] != TRAILER_VERSION)
        return DLDP_TRAILER_ABSENT;

    size_t end = HEADER_LEN + (size_t)get_be16(data + OFFSET_LENGTH);
    if (end > len || end > DLDP_TRAILER_MAX)
        return DLDP_TRAILER_MALFORMED;

    for (size_t at = HEADER_LEN; at < end; at += ITEM_HEADER_LEN + data[at + 1]) {
        if (end - at < ITEM_HEADER_LEN || end - at - ITEM_HEADER_LEN < data[at + 1] ||
            !decode_item(ext, data[at], data + at + ITEM_HEADER_LEN, data[at + 1]))
            return DLDP_TRAILER_MALFORMED;
    }
    *used = end;
    return DLDP_TRAILER_VALID;
}
