/* Two switches with one port each, the fibre between them and the clock. This drives the product as
 * dldpsyncd does, and judges nothing. Frames take no time, and no kernel answers for a daemon. */
#ifndef TESTS_MODEL_WORLD_H
#define TESTS_MODEL_WORLD_H

#include "liblink/monitor.h"

#define BOOT_TIME (3000 * SECOND)
#define HOLD_TIME (40 * SECOND)
#define INBOX_SIZE 3072

#define FOR_EACH_PORT(each) for (struct end *each = world.ends; each < world.ends + 2; each++)

enum daemon { DAEMON_STOPPED, DAEMON_CRASHED, DAEMON_PAUSED, DAEMON_RUNNING };

/* What happens first when both ends have a timer due. */
enum order {
    ORDER_A_FIRST, /* B reads what A then sends before it runs its own timer. */
    ORDER_B_FIRST,
    ORDER_CROSSING /* Both run, and their frames cross. */
};

struct end {
    const char *name;
    struct port_config config;
    int phase;
    enum daemon daemon;
    struct end *receiver; /* Where its strand leads; NULL if that is cut. */

    struct device device;
    struct monitor *monitor;   /* NULL while the port is off, or its daemon is gone. */
    struct port_status status; /* Outlives the daemon. */
    bool has_saved_state;
    bool is_starting;
    usec_t wake_at;

    bool missed_frames;
    size_t inbox_len;
    uint8_t inbox[INBOX_SIZE]; /* Frames, each after a byte that gives its length. */
};

struct world {
    usec_t now;
    bool has_carrier;
    enum order order;
    struct end ends[2];
};

extern struct world world;

static inline struct end *far_end(const struct end *end)
{
    return &world.ends[end == world.ends];
}

static inline unsigned end_setting(const struct end *end, enum setting setting)
{
    return (unsigned)end->config.settings.values[setting];
}

static inline bool end_is_live(const struct end *end)
{
    return end->daemon == DAEMON_RUNNING && end_setting(end, SETTING_ADMIN_MODE);
}

static inline bool end_observes(const struct end *end)
{
    return end_setting(end, SETTING_SHUTDOWN_MODE) == SHUTDOWN_MANUAL;
}

static inline bool world_is_wired_well(void)
{
    return world.ends[0].receiver == &world.ends[1] && world.ends[1].receiver == &world.ends[0];
}

/* Whether the ends have a protocol in common. */
bool world_agrees(void);

/* A whole fibre with carrier, default settings, and daemons that have yet to start. */
void world_init(void);

/* Passes the time. With 0, not even the frames that are under way arrive. */
void world_run(usec_t duration);

void world_set_carrier(bool on);

/* A daemon that is not running takes the setting up when it starts. */
void end_set(struct end *end, enum setting setting, unsigned value);
void end_set_daemon(struct end *end, enum daemon daemon);

#endif
