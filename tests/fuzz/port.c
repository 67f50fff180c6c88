/* The state machine behind the decoder. The input is a script of frames and events. Frames are
 * built from its bytes and then signed, so that the fuzzer spends its time behind the checks. */
#include "tests/fuzz/port.h"
#include "libdldp/wire/auth.h"

struct run {
    struct fuzz_port port;
    const uint8_t *script;
    size_t left;
    struct dldp_auth *auth;
    uint64_t last_token; /* Of the port under test. */
    uint16_t last_run;
};

static unsigned next(struct run *run)
{
    if (!run->left)
        return 0;
    run->left--;
    return *run->script++;
}

static void on_send(void *context, const uint8_t *data, size_t len)
{
    struct run *run = context;
    struct dldp_frame frame;

    REQUIRE(dldp_frame_decode(data, len, true, &frame) == DLDP_ACCEPTED);
    run->last_token = frame.ext.token;
    run->last_run = frame.ext.run;
    REQUIRE(settings_get(&run->port.config.settings, SETTING_EXTENSIONS) || len == DLDP_FRAME_LEN ||
            frame.kind == DLDP_FLUSH);
}

static uint16_t fast_rate(unsigned byte)
{
    return (uint16_t)(byte & 1 ? FAST_INTERVAL_MIN_MS + 3 * byte : 0);
}

static void configure(struct run *run)
{
    struct fuzz_port *port = &run->port;
    unsigned bits = next(run);
    struct keys keys = {next(run) % AUTH_MODE_COUNT, .key = {1, "k"}};

    port->config.identity.port_id = (uint16_t)(1 + (bits >> 7));
    port->config.mtu = 1500;
    fuzz_set(port, SETTING_AUTH_MODE, keys.mode);
    fuzz_set(port, SETTING_INTERVAL, 1 + (bits & 1));
    fuzz_set(port, SETTING_WORK_MODE, bits & 2 ? WORK_NORMAL : WORK_ENHANCED);
    fuzz_set(port, SETTING_DISABLE_ON, bits & 4 ? DISABLE_ON_ANY : DISABLE_ON_ALL);
    fuzz_set(port, SETTING_REQUIRE_NEIGHBOR, bits >> 3 & 1);
    fuzz_set(port, SETTING_EXTENSIONS, !(bits & 16) || keys.mode == AUTH_HMAC_SHA256);
    fuzz_set(port, SETTING_FLAP_DAMPING, bits & 32 ? 3 : 0);
    fuzz_set(port, SETTING_INITIAL_DELAY, bits & 64 ? 0 : 5);
    fuzz_set(port, SETTING_MAX_LOSS_PERCENT, bits & 1 ? 0 : 10);
    fuzz_set(port, SETTING_SHUTDOWN_MODE, next(run) % 3);
    fuzz_set(port, SETTING_FAST_INTERVAL_MS, fast_rate(next(run)));
    REQUIRE(monitor_configure(port->monitor, &port->config, &keys, port->now));
    dldp_auth_destroy(run->auth);
    REQUIRE(dldp_auth_create(&keys, &run->auth) == DLDP_AUTH_READY);
}

static void receive(struct run *run)
{
    struct dldp_frame frame = {.kind = next(run) % DLDP_KIND_COUNT};
    unsigned bits = next(run);
    uint8_t data[DLDP_FRAME_MAX];

    frame.sender = (struct dldp_identity){{2}, (uint16_t)(next(run) % 24)};
    frame.interval_s =
        (uint16_t)(bits & 1 ? next(run)
                            : settings_get(&run->port.config.settings, SETTING_INTERVAL));
    if (bits & 2)
        memcpy(frame.digest, monitor_status(run->port.monitor)->address, DLDP_DIGEST_LEN);
    frame.extended = bits & 4;
    if (frame.extended) {
        frame.ext.rate_ms = fast_rate(next(run));
        frame.ext.wanted_ms = fast_rate(next(run));
        frame.ext.hold_s = bits & 8 ? 7 : 0;
        frame.ext.reply_requested = bits & 16;
        frame.ext.has_names = bits & 32;
        frame.ext.has_token = true;
        frame.ext.token = ((uint64_t)(bits >> 6) << 60) - run->left;
        frame.ext.has_number = frame.ext.has_report = true;
        frame.ext.number = (uint16_t)next(run);
        frame.ext.size_role = (uint8_t)(next(run) % (DLDP_SIZE_MISSING + 1));
        frame.ext.size_serial = (uint8_t)next(run);
        frame.ext.report = (struct dldp_report){.run = run->last_run,
                                                .arrived = frame.ext.number,
                                                .lost = (uint16_t)next(run),
                                                .holding = bits & 8,
                                                .mtu = (uint16_t)(next(run) << 8)};
        frame.dst_mac[0] = 1;
        frame.ext.acks[frame.ext.ack_count++] = run->last_token;
    }
    monitor_receive(run->port.monitor, PROTOCOL_DLDP, data, dldp_auth_seal(run->auth, &frame, data),
                    0, run->port.now);
}

static void step(struct run *run)
{
    struct fuzz_port *port = &run->port;
    unsigned kind = next(run) % 16;

    if (kind == 0) {
        configure(run);
    } else if (kind < 7) {
        kind = next(run);
        fuzz_act(port, kind, next(run));
    } else if (kind == 7) {
        fuzz_pass_time(port, next(run) * MILLISECOND);
    } else if (kind == 8) {
        fuzz_pass_time(port, (next(run) % 16) * SECOND);
    } else if (kind == 9) {
        monitor_receive(port->monitor, PROTOCOL_DLDP, run->script, run->left, 0, port->now);
    } else {
        receive(run);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct port_ops ops = FUZZ_PORT_OPS(on_send);
    struct run run = {.script = data, .left = size};

    fuzz_port_create(&run.port, &ops);
    configure(&run);
    monitor_set_link(run.port.monitor, LINK_UP, run.port.now);
    monitor_start(run.port.monitor, NULL, run.port.now);
    while (run.left)
        step(&run);
    fuzz_pass_time(&run.port, 12 * SECOND);
    monitor_destroy(run.port.monitor);
    dldp_auth_destroy(run.auth);
    return 0;
}
