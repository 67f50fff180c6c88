/* UDLD's decoder, and the state machine behind it. The input is a frame, and also a script of
 * well-formed frames and events, so that the fuzzer gets past the checksum. */
#include "libudld/frame.h"
#include "libudld/port.h"
#include "tests/fuzz/fuzz.h"

#define AT_CHECKSUM 24

struct run {
    struct udld_port *port;
    struct udld_settings settings;
    udld_usec now;
    uint8_t last_sent[UDLD_FRAME_MAX];
    size_t last_len;
};

static void on_send(void *context, const uint8_t *data, size_t len)
{
    struct run *run = context;
    struct udld_frame frame;

    REQUIRE(len <= UDLD_FRAME_MAX && len % 2 == 0);
    REQUIRE(udld_frame_decode(data, len, &frame) == UDLD_ACCEPTED);
    memcpy(run->last_sent, data, len);
    run->last_len = len;
}

static void on_changed(void *context)
{
    const struct run *run = context;
    struct udld_neighbor neighbors[UDLD_NEIGHBORS_MAX];
    struct udld_evidence evidence;
    struct udld_status status;

    udld_port_get_status(run->port, &status);
    udld_port_get_evidence(run->port, &evidence, run->now);
    REQUIRE((status.state == UDLD_STATE_DISABLED) == (status.verdict.reason != UDLD_REASON_NONE));
    for (size_t i = udld_port_get_neighbors(run->port, neighbors); i--;)
        REQUIRE(is_printable(neighbors[i].names.device) && is_printable(neighbors[i].names.host));
}

static bool may_blame_silence(void *context)
{
    const struct run *run = context;

    return run->settings.hold_s % 8;
}

/* Hands over the input with a right checksum. What decodes must encode to what decodes the same. */
static void hear_input(struct run *run, const uint8_t *data, size_t size)
{
    uint8_t *bytes = memcpy(malloc(size), data, size);
    size_t end = size < AT_CHECKSUM + 2 ? 0 : 14 + (size_t)(data[12] << 8 | data[13]);
    struct udld_frame frame;
    uint32_t sum = 0;

    for (size_t at = AT_CHECKSUM - 2; at < end && at < size; at++)
        sum += at / 2 == AT_CHECKSUM / 2 ? 0 : data[at] << (at % 2 ? 0 : 8);
    if (end) {
        bytes[AT_CHECKSUM] = (uint8_t)(~(sum % 0xffff) >> 8);
        bytes[AT_CHECKSUM + 1] = (uint8_t) ~(sum % 0xffff);
    }
    udld_port_receive(run->port, bytes, size, false, run->now);

    if (udld_frame_decode(bytes, size, &frame) == UDLD_ACCEPTED) {
        size_t len = udld_frame_len(&frame);
        uint8_t *twice = malloc(2 * len);

        udld_frame_encode(&frame, twice);
        REQUIRE(udld_frame_decode(twice, len, &frame) == UDLD_ACCEPTED);
        REQUIRE(udld_frame_encode(&frame, twice + len) == len && !memcmp(twice, twice + len, len));
        free(twice);
    }
    free(bytes);
}

static void hear_made_frame(struct run *run, unsigned kind, unsigned value)
{
    static const uint8_t letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    struct udld_id us = udld_id_from_names(&run->settings.names);
    uint8_t list[UDLD_FRAME_MAX];
    uint8_t bytes[UDLD_FRAME_MAX];
    struct udld_frame frame = {
        .opcode = UDLD_PROBE + kind % 3,
        .flags = kind & 4 ? UDLD_FLAG_RSY : 0,
        .sender = {{letters, 1 + value % 32}, {letters, 1}},
        .echo = {list, kind & 8 ? udld_echo_put(&us, list) : 0},
        .interval_s = (uint8_t)(1 + value / 32),
    };

    udld_port_receive(run->port, bytes, udld_frame_encode(&frame, bytes), kind & 16, run->now);
}

static void pass_time(struct run *run, udld_usec duration)
{
    udld_usec end = run->now + duration;

    for (udld_usec at; (at = udld_port_wake_time(run->port)) <= end;) {
        run->now = at > run->now ? at : run->now;
        udld_port_run(run->port, run->now);
        REQUIRE(udld_port_wake_time(run->port) > run->now);
    }
    run->now = end;
}

static void change_settings(struct run *run, unsigned kind, unsigned value)
{
    struct udld_settings *settings = &run->settings;

    settings->interval_s = 1 + value % 100;
    settings->hold_s = value;
    settings->aggressive = kind & 1;
    settings->disable_on_any = kind & 2;
    settings->require_neighbor = kind & 4;
    settings->flap_damping_s = kind & 8;
    settings->shutdown_mode = value % 3;
    memset(settings->names.host, 'h', value % UDLD_TEXT_SIZE);
    settings->names.port[1] = kind & 16 ? 'x' : '\0';
    udld_port_configure(run->port, settings, run->now);
}

static void act(struct run *run, unsigned kind, unsigned value)
{
    uint8_t own[UDLD_FRAME_MAX];

    if (kind < 8)
        udld_port_receive(run->port, memcpy(own, run->last_sent, run->last_len), run->last_len,
                          false, run->now);
    else if (kind < 16)
        udld_port_set_link(run->port, value % 3, run->now);
    else if (kind < 20)
        udld_port_reset(run->port, run->now);
    else if (kind < 24)
        udld_port_adopt_block(run->port, value % UDLD_REASON_COUNT, run->now);
    else if (kind < 28)
        udld_port_missed_frames(run->port, run->now);
    else
        run->now += value * UDLD_SEC;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct udld_port_ops ops = {on_send, on_changed, may_blame_silence};
    struct run run = {.settings = {.names = {"device", "p"}, .delaydown_s = 1}};

    run.port = udld_port_create(&ops, &run, 1, 0);
    change_settings(&run, 1, 9);
    udld_port_set_link(run.port, UDLD_LINK_UP, run.now);
    udld_port_start(run.port, NULL, run.now);
    if (size)
        hear_input(&run, data, size);

    for (size_t at = 0; at + 1 < size && at < 400; at += 2) {
        unsigned kind = data[at] % 32;
        unsigned group = data[at] / 32;

        if (group < 4)
            hear_made_frame(&run, kind, data[at + 1]);
        else if (group < 6)
            pass_time(&run, data[at + 1] * UDLD_SEC / 8);
        else if (group == 6)
            change_settings(&run, kind, data[at + 1]);
        else
            act(&run, kind, data[at + 1]);
    }
    udld_port_stop(run.port, run.now);
    udld_port_destroy(run.port);
    return 0;
}
