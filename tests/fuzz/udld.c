/* UDLD's decoder, and the state machine behind it. The input is a frame, and also a script of
 * well-formed frames and events, so that the fuzzer gets past the checksum. */
#include "libudld/frame.h"
#include "tests/fuzz/port.h"

#define AT_CHECKSUM 24

struct run {
    struct fuzz_port port;
    uint8_t last_sent[UDLD_FRAME_MAX];
    size_t last_len;
};

static void on_send(void *context, const uint8_t *data, size_t len)
{
    struct run *run = context;
    struct udld_frame frame;

    if (memcmp(data, UDLD_GROUP, MAC_LEN) != 0)
        return; /* `auto` speaks DLDP too. */
    REQUIRE(len <= UDLD_FRAME_MAX && len % 2 == 0);
    REQUIRE(udld_frame_decode(data, len, &frame) == UDLD_ACCEPTED);
    memcpy(run->last_sent, data, len);
    run->last_len = len;
}

static void hear(struct run *run, const uint8_t *frame, size_t len, bool tagged)
{
    monitor_receive(run->port.monitor, PROTOCOL_UDLD, frame, len, tagged, run->port.now);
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
    hear(run, bytes, size, false);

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
    struct udld_id us = udld_id_make(run->port.config.identity.device_id, run->port.config.name);
    uint8_t list[UDLD_FRAME_MAX];
    uint8_t bytes[UDLD_FRAME_MAX];
    struct udld_frame frame = {
        .opcode = UDLD_PROBE + kind % 3,
        .flags = kind & 4 ? UDLD_FLAG_RSY : 0,
        .sender = {{letters, 1 + value % 32}, {letters, 1}},
        .echo = {list, kind & 8 ? udld_echo_put(&us, list) : 0},
        .interval_s = (uint8_t)(1 + value / 32),
    };

    hear(run, bytes, udld_frame_encode(&frame, bytes), kind & 16);
}

static void change_settings(struct run *run, unsigned kind, unsigned value)
{
    static const struct keys none;
    struct fuzz_port *port = &run->port;

    fuzz_set(port, SETTING_PROTOCOL, value % 5 ? PROTOCOL_UDLD : PROTOCOL_AUTO);
    fuzz_set(port, SETTING_INTERVAL, 1 + value % 100);
    fuzz_set(port, SETTING_HOLD_TIME, 1 + value);
    fuzz_set(port, SETTING_WORK_MODE, kind & 1);
    fuzz_set(port, SETTING_DISABLE_ON, kind >> 1 & 1);
    fuzz_set(port, SETTING_REQUIRE_NEIGHBOR, kind >> 2 & 1);
    fuzz_set(port, SETTING_FLAP_DAMPING, kind & 8);
    fuzz_set(port, SETTING_SHUTDOWN_MODE, value % 3);
    memset(port->config.hostname, 'h', value % sizeof port->config.hostname);
    port->config.identity = identity_make((const uint8_t[MAC_LEN]){2, kind & 16}, 1);
    monitor_configure(port->monitor, &port->config, &none, port->now);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct port_ops ops = FUZZ_PORT_OPS(on_send);
    struct run run = {0};
    uint8_t own[UDLD_FRAME_MAX];

    fuzz_port_create(&run.port, &ops);
    change_settings(&run, 1, 9);
    monitor_set_link(run.port.monitor, LINK_UP, run.port.now);
    monitor_start(run.port.monitor, NULL, run.port.now);
    if (size)
        hear_input(&run, data, size);

    for (size_t at = 0; at + 1 < size && at < 400; at += 2) {
        unsigned kind = data[at] % 32;
        unsigned group = data[at] / 32;

        if (group < 4)
            hear_made_frame(&run, kind, data[at + 1]);
        else if (group < 6)
            fuzz_pass_time(&run.port, data[at + 1] * SECOND / 8);
        else if (group == 6)
            change_settings(&run, kind, data[at + 1]);
        else if (kind < 8)
            hear(&run, memcpy(own, run.last_sent, run.last_len), run.last_len, false);
        else
            fuzz_act(&run.port, kind, data[at + 1]);
    }
    monitor_suspend(run.port.monitor, run.port.now);
    monitor_destroy(run.port.monitor);
    return 0;
}
