/* A monitor on a virtual clock, for the targets that fuzz a protocol behind its decoder. */
#ifndef TESTS_FUZZ_PORT_H
#define TESTS_FUZZ_PORT_H

#include "dldpsyncd/protocols.h"
#include "liblink/monitor.h"
#include "liblink/neighbors.h"
#include "tests/fuzz/fuzz.h"

/* More timer runs than this at one instant means that the port is spinning. */
#define RUNS_PER_INSTANT_MAX 4

/* A target's own state begins with one of these. */
struct fuzz_port {
    struct device device;
    struct port_config config;
    struct monitor *monitor;
    usec_t now;
    usec_t wake_at;
};

static inline void fuzz_on_changed(void *owner, const struct port_status *before)
{
    const struct fuzz_port *port = owner;
    const struct port_status *status = monitor_status(port->monitor);
    const struct link_port *link = monitor_port(port->monitor);
    struct census census = neighbors_count(link);
    struct diag_report report;

    (void)before;
    monitor_diagnose(port->monitor, &report, port->now);
    REQUIRE((status->state == STATE_DISABLE) == (status->reason != REASON_NONE));
    REQUIRE(port_is_disabled(link) == (link->state == STATE_DISABLE));
    REQUIRE(census.listed || link->state != STATE_PROBE);
    REQUIRE(!census.listed || link->state == STATE_PROBE || link->state == STATE_ADVERTISEMENT ||
            link->state == STATE_DELAYDOWN ||
            (link->state == STATE_DISABLE && status->protocol == PROTOCOL_UDLD));
    FOR_EACH_NEIGHBOR (neighbor, link)
        REQUIRE(is_printable(neighbor->remote.device) && is_printable(neighbor->remote.host));
}

static inline void fuzz_wake_at(void *owner, usec_t at)
{
    ((struct fuzz_port *)owner)->wake_at = at;
}

static inline void fuzz_ignore(void *owner)
{
    (void)owner;
}

static inline void fuzz_trace(void *owner, const char *text)
{
    (void)owner;
    REQUIRE(is_printable(text));
}

#define FUZZ_PORT_OPS(send)                                                                        \
    {                                                                                              \
        send, fuzz_on_changed, fuzz_wake_at, fuzz_ignore, fuzz_trace                               \
    }

static inline void fuzz_port_create(struct fuzz_port *port, const struct port_ops *ops)
{
    *port = (struct fuzz_port){{PROTOCOLS}, {.name = "p"}, .now = SECOND};
    port->config.identity = identity_make((const uint8_t[MAC_LEN]){2}, 1);
    settings_put(&port->config.settings, SETTING_ADMIN_MODE, true);
    port->monitor = monitor_create(&port->device, ops, port, 1, PHASE_NONE);
}

static inline void fuzz_set(struct fuzz_port *port, enum setting setting, unsigned value)
{
    settings_put(&port->config.settings, setting, value);
}

static inline void fuzz_pass_time(struct fuzz_port *port, usec_t duration)
{
    usec_t end = port->now + duration;

    for (unsigned runs = 0; port->wake_at <= end; runs++) {
        if (port->wake_at > port->now) {
            port->now = port->wake_at;
            runs = 0;
        }
        REQUIRE(runs < RUNS_PER_INSTANT_MAX);
        monitor_run(port->monitor, port->now);
    }
    port->now = end;
}

/* The events that are the same for every protocol. */
static inline void fuzz_act(struct fuzz_port *port, unsigned kind, unsigned value)
{
    struct port_status saved = *monitor_status(port->monitor);

    switch (kind % 9) {
    case 0:
        monitor_set_link(port->monitor, value % 3, port->now);
        break;
    case 1:
        monitor_suspend(port->monitor, port->now);
        monitor_start(port->monitor, value & 1 ? &saved : NULL, port->now);
        break;
    case 2:
        monitor_reset(port->monitor, RELEASE_RESET, port->now);
        break;
    case 3:
        monitor_adopt_block(port->monitor, value % REASON_COUNT, port->now);
        break;
    case 4:
        monitor_missed_frames(port->monitor, port->now);
        break;
    case 5:
        monitor_send_failed(port->monitor, port->now);
        break;
    case 6:
        monitor_set_punt(port->monitor, value % 2 ? PUNT_READY : value / 2 % 4, port->now);
        break;
    case 7:
        monitor_set_tracing(port->monitor, value % 8 == 0);
        break;
    default: /* A stall. */
        port->now += value * SECOND;
    }
}

#endif
