#include "tests/model/world.h"

#include <stdlib.h>
#include <string.h>

#include "libdldp/dldp.h"
#include "libudld/udld.h"
#include "tests/model/oracle.h"
#include "tests/model/story.h"

/* What a paused daemon's socket holds. The rest of the far end's inbox is for the answers. */
#define BACKLOG_SIZE (INBOX_SIZE / 3)

#define STEPS_AT_ONCE_MAX 1000

struct world world;

static bool is_tracing;

static void on_send(void *owner, const uint8_t *frame, size_t len)
{
    struct end *to = ((struct end *)owner)->receiver;

    if (!to || !to->monitor || !world.has_carrier)
        return;
    if (to->daemon == DAEMON_PAUSED && to->inbox_len + len >= BACKLOG_SIZE) {
        to->missed_frames = true;
        return;
    }
    if (len > UINT8_MAX || to->inbox_len + len >= INBOX_SIZE)
        story_abort("a frame does not fit in the inbox");
    to->inbox[to->inbox_len] = (uint8_t)len;
    memcpy(to->inbox + to->inbox_len + 1, frame, len);
    to->inbox_len += 1 + len;
}

/* The oracle is given the end's own last status, which a restart does not lose. */
static void on_change(void *owner, const struct port_status *before)
{
    struct end *end = owner;

    (void)before;
    if (end->is_starting)
        return;
    oracle_check_change(end, monitor_status(end->monitor));
    end->status = *monitor_status(end->monitor);
}

static void on_wake_at(void *owner, usec_t at)
{
    ((struct end *)owner)->wake_at = at;
}

static void on_check_carrier(void *owner)
{
    monitor_carrier_checked(((struct end *)owner)->monitor);
}

static void on_trace(void *owner, const char *text)
{
    story_add(((struct end *)owner)->name, text, "");
}

static void configure(struct end *end)
{
    static const struct keys none = {.mode = AUTH_NONE};

    if (!monitor_configure(end->monitor, &end->config, &none, world.now))
        story_abort("the port refused its settings");
}

static void tell_carrier(struct end *end)
{
    monitor_set_link(end->monitor, world.has_carrier ? LINK_UP : LINK_NO_CARRIER, world.now);
}

static void create_monitor(struct end *end)
{
    static const struct port_ops ops = {on_send, on_change, on_wake_at, on_check_carrier, on_trace};
    uint64_t seed = 0x9e3779b97f4a7c15 * (uint64_t)(world.now + end->config.identity.port_id);
    struct port_status saved = end->status;

    end->is_starting = true;
    end->monitor = monitor_create(&end->device, &ops, end, seed, end->phase);
    monitor_set_tracing(end->monitor, is_tracing);
    configure(end);
    tell_carrier(end);
    monitor_set_punt(end->monitor, PUNT_READY, world.now);
    end->is_starting = false;
    monitor_start(end->monitor, end->has_saved_state ? &saved : NULL, world.now);
    end->has_saved_state = true;
}

static void destroy_monitor(struct end *end)
{
    monitor_destroy(end->monitor);
    end->monitor = NULL;
    end->device = (struct device){.protocols = end->device.protocols};
    end->wake_at = NEVER;
    end->missed_frames = false;
    memset(end->inbox, 0, end->inbox_len);
    end->inbox_len = 0;
}

/* A port that is off has no monitor, and leaves no state. */
static void remove_if_off(struct end *end)
{
    if (!end->monitor || end_setting(end, SETTING_ADMIN_MODE) || end->status.state != STATE_INITIAL)
        return;
    destroy_monitor(end);
    end->status = (struct port_status){0};
    end->has_saved_state = false;
}

/* Returns whether there were any frames. On a loop, the inbox grows meanwhile. */
static bool read_frames(struct end *end)
{
    if (end->daemon != DAEMON_RUNNING || !end->inbox_len)
        return false;
    for (size_t at = 0; at < end->inbox_len; at += 1 + end->inbox[at]) {
        const uint8_t *frame = end->inbox + at + 1;
        bool is_llc = frame[2 * (size_t)MAC_LEN] < 6;

        monitor_receive(end->monitor, is_llc ? PROTOCOL_UDLD : PROTOCOL_DLDP, frame, end->inbox[at],
                        0, world.now);
    }
    memset(end->inbox, 0, end->inbox_len);
    end->inbox_len = 0;
    remove_if_off(end);
    return true;
}

static usec_t timer_of(const struct end *end)
{
    return end->daemon == DAEMON_RUNNING ? end->wake_at : NEVER;
}

/* Returns whether one was due. */
static bool run_timers(struct end *end)
{
    if (timer_of(end) > world.now)
        return false;
    monitor_run(end->monitor, world.now);
    remove_if_off(end);
    return true;
}

/* Does the next thing that is due now, frames before timers. Returns false if nothing is. */
static bool step(void)
{
    struct end *first = &world.ends[world.order == ORDER_B_FIRST];
    struct end *second = far_end(first);

    if (read_frames(first) || read_frames(second))
        return true;
    if (!run_timers(first))
        return run_timers(second);
    if (world.order == ORDER_CROSSING)
        run_timers(second);
    return true;
}

void world_run(usec_t duration)
{
    usec_t until = world.now + duration;

    while (world.now < until) {
        for (unsigned steps = 0; step(); steps++) {
            if (steps == STEPS_AT_ONCE_MAX)
                story_abort("the ports never come to rest");
        }
        world.now = earlier(until, earlier(timer_of(&world.ends[0]), timer_of(&world.ends[1])));
    }
    oracle_update();

    /* Counters decide nothing, and would keep equal states apart. */
    FOR_EACH_PORT (end) {
        if (end->monitor)
            monitor_clear_counters(end->monitor);
    }
}

void world_set_carrier(bool on)
{
    world.has_carrier = on;
    FOR_EACH_PORT (end) {
        if (end->monitor && end->daemon == DAEMON_RUNNING)
            tell_carrier(end);
        remove_if_off(end);
    }
}

void end_set(struct end *end, enum setting setting, unsigned value)
{
    settings_put(&end->config.settings, setting, value);
    if (end->monitor)
        configure(end);
    else if (end_is_live(end))
        create_monitor(end);
    remove_if_off(end);
}

static void resume(struct end *end)
{
    tell_carrier(end);
    if (end->missed_frames)
        monitor_missed_frames(end->monitor, world.now);
    end->missed_frames = false;
    read_frames(end);
}

void end_set_daemon(struct end *end, enum daemon daemon)
{
    end->daemon = daemon;
    if (daemon == DAEMON_STOPPED)
        monitor_suspend(end->monitor, world.now);
    if (daemon == DAEMON_STOPPED || daemon == DAEMON_CRASHED)
        destroy_monitor(end);
    else if (daemon == DAEMON_RUNNING && end->monitor)
        resume(end);
    else if (daemon == DAEMON_RUNNING && (end_is_live(end) || end->has_saved_state))
        create_monitor(end);
    remove_if_off(end);
}

bool world_agrees(void)
{
    return settings_protocols(&world.ends[0].config.settings) &
           settings_protocols(&world.ends[1].config.settings);
}

static void init_end(struct end *end, const char *name, uint8_t number)
{
    static const struct protocol *const protocols[] = {&DLDP_PROTOCOL, &UDLD_PROTOCOL};
    const uint8_t mac[MAC_LEN] = {2, 0, 0, 0, 0, number};
    struct port_config *config = &end->config;

    end->name = name;
    end->receiver = far_end(end);
    end->device.protocols = protocols;
    end->wake_at = NEVER;
    config->identity = identity_make(mac, number);
    memcpy(config->mac, mac, MAC_LEN);
    copy_text(config->name, sizeof config->name, "eth0");
    copy_text(config->hostname, sizeof config->hostname, name);
    settings_put(&config->settings, SETTING_ADMIN_MODE, true);
    settings_put(&config->settings, SETTING_HOLD_TIME, HOLD_TIME / SECOND);
    settings_fill_defaults(&config->settings);
}

void world_init(void)
{
    is_tracing = getenv("MODEL_TRACE") != NULL;
    memset(&world, 0, sizeof world);
    world.now = BOOT_TIME;
    world.has_carrier = true;
    init_end(&world.ends[0], "A", 1);
    init_end(&world.ends[1], "B", 2);
}
