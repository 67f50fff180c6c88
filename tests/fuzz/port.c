/* The state machine behind the decoder. The input is a script of frames and events. Frames are
 * built from its bytes and then signed, so that the fuzzer spends its time behind the checks. */
#include "libdldp/port.h"
#include "libdldp/auth.h"
#include "tests/fuzz/fuzz.h"

/* More timer runs than this at one instant means that the port is spinning. */
#define RUNS_PER_INSTANT_MAX 4

struct run {
    const uint8_t *script;
    size_t left;
    struct dldp_port *port;
    struct dldp_settings settings;
    struct dldp_auth *auth;
    dldp_usec now;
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
    REQUIRE(run->settings.extensions || len == DLDP_FRAME_LEN || frame.kind == DLDP_FLUSH);
}

static void on_changed(void *context)
{
    const struct run *run = context;
    struct dldp_neighbor neighbors[DLDP_NEIGHBORS_MAX];
    struct dldp_evidence evidence;
    struct dldp_status status;
    size_t count = dldp_port_get_neighbors(run->port, neighbors);

    dldp_port_get_status(run->port, &status);
    dldp_port_get_evidence(run->port, &evidence, run->now);
    REQUIRE((status.state == DLDP_STATE_DISABLE) == (status.verdict.reason != DLDP_REASON_NONE));
    REQUIRE(count || status.state != DLDP_STATE_PROBE);
    REQUIRE(!count || status.state == DLDP_STATE_PROBE ||
            status.state == DLDP_STATE_ADVERTISEMENT || status.state == DLDP_STATE_DELAYDOWN);
}

static uint16_t fast_rate(unsigned byte)
{
    return (uint16_t)(byte & 1 ? DLDP_FAST_MIN_MS + 3 * byte : 0);
}

static void configure(struct run *run)
{
    unsigned bits = next(run);
    struct dldp_credentials credentials = {next(run) % DLDP_AUTH_MODE_COUNT, .key = {1, "k"}};

    run->settings = (struct dldp_settings){
        .identity = {{2}, (uint16_t)(1 + (bits >> 7))},
        .interval_s = 1 + (bits & 1),
        .delaydown_s = 1,
        .work_mode = bits & 2 ? DLDP_NORMAL : DLDP_ENHANCED,
        .disable_on = bits & 4 ? DLDP_ANY_NEIGHBOR : DLDP_ALL_NEIGHBORS,
        .require_neighbor = bits & 8,
        .extensions = !(bits & 16) || credentials.mode == DLDP_AUTH_HMAC_SHA256,
        .flap_damping_s = bits & 32 ? 3 : 0,
        .initial_delay_s = bits & 64 ? 0 : 5,
        .max_loss_percent = bits & 1 ? 0 : 10,
        .mtu = 1500,
    };
    run->settings.shutdown_mode = next(run) % 3;
    run->settings.fast_interval_ms = fast_rate(next(run));
    REQUIRE(dldp_port_configure(run->port, &run->settings, &credentials, run->now));
    dldp_auth_destroy(run->auth);
    REQUIRE(dldp_auth_create(&credentials, &run->auth) == DLDP_AUTH_READY);
}

static void receive(struct run *run)
{
    struct dldp_frame frame = {.kind = next(run) % DLDP_KIND_COUNT};
    unsigned bits = next(run);
    uint8_t data[DLDP_FRAME_MAX];

    frame.sender = (struct dldp_identity){{2}, (uint16_t)(next(run) % 24)};
    frame.interval_s = (uint16_t)(bits & 1 ? next(run) : run->settings.interval_s);
    if (bits & 2)
        memcpy(frame.digest, dldp_port_digest(run->port), DLDP_DIGEST_LEN);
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
    dldp_port_receive(run->port, data, dldp_auth_seal(run->auth, &frame, data), 0, run->now);
}

static void pass_time(struct run *run, dldp_usec duration)
{
    dldp_usec end = run->now + duration;

    for (unsigned runs = 0; dldp_port_wake_time(run->port) <= end; runs++) {
        if (dldp_port_wake_time(run->port) > run->now) {
            run->now = dldp_port_wake_time(run->port);
            runs = 0;
        }
        REQUIRE(runs < RUNS_PER_INSTANT_MAX);
        dldp_port_run(run->port, run->now);
    }
    run->now = end;
}

static void step(struct run *run)
{
    switch (next(run) % 16) {
    case 0:
        configure(run);
        break;
    case 1:
        dldp_port_set_link(run->port, next(run) % 3, run->now);
        break;
    case 2:
        dldp_port_stop(run->port, next(run), run->now);
        dldp_port_start(run->port, NULL, run->now);
        break;
    case 3:
        dldp_port_reset(run->port, run->now);
        break;
    case 4:
        dldp_port_adopt_block(run->port, next(run) % (DLDP_REASON_COUNT + 1), run->now);
        break;
    case 5:
        dldp_port_missed_frames(run->port, run->now);
        break;
    case 6: /* A stall. */
        run->now += next(run) * DLDP_SEC;
        break;
    case 7:
        pass_time(run, next(run) * DLDP_MSEC);
        break;
    case 8:
        pass_time(run, (next(run) % 16) * DLDP_SEC);
        break;
    case 9:
        dldp_port_receive(run->port, run->script, run->left, 0, run->now);
        break;
    default:
        receive(run);
    }
}

static bool has_spare(void *context, bool within_limit)
{
    const struct run *run = context;

    return !within_limit || run->left % 2;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct dldp_port_ops ops = {on_send, on_changed, NULL, has_spare};
    struct run run = {data, size, .now = DLDP_SEC};

    run.port = xcheck(dldp_port_create(&ops, &run, 1));
    configure(&run);
    dldp_port_set_link(run.port, DLDP_LINK_UP, run.now);
    dldp_port_start(run.port, NULL, run.now);
    while (run.left)
        step(&run);
    pass_time(&run, 12 * DLDP_SEC);
    dldp_port_destroy(run.port);
    dldp_auth_destroy(run.auth);
    return 0;
}
