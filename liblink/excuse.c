#include "liblink/excuse.h"

#include "liblink/device.h"
#include "liblink/neighbors.h"

/* The longest that a verdict which only an operator can undo waits for the kernel's answer. */
#define CARRIER_PATIENCE (5 * SECOND)

#define FAST_ROUND_INTERVALS 5

/* The kernel normally answers while the probes are out. Without that, an unplugged cable may be
 * called one-way: that verdict ends when it is plugged in, except in hybrid mode. */
static bool awaits_carrier(const struct link_port *port)
{
    return port->carrier_asked_at && port_setting(port, SETTING_SHUTDOWN_MODE) == SHUTDOWN_HYBRID &&
           port->now - port->carrier_asked_at < CARRIER_PATIENCE;
}

/* If the neighbour is our own other port, we may be about to learn that it was unplugged. A verdict
 * for that would never end, since our own link has not changed. */
static bool awaits_own_port(const struct link_port *port, const struct remote *remote,
                            usec_t due_at)
{
    return port->now < due_at + 2 * CARRIER_NOTICE_TIME && device_find_own_port(port, remote);
}

static bool guard_lingers(const struct link_port *port)
{
    const struct device *device = port->device;

    return device->mass_failure_percent && device->guard_held_at &&
           port->now < device->guard_held_at + GUARD_LINGER;
}

bool probes_may_be_unsent(const struct link_port *port, const struct neighbor *neighbor)
{
    usec_t fast = neighbor ? neighbor_fast_interval(port, neighbor) : 0;
    usec_t round = fast ? FAST_ROUND_INTERVALS * fast : port->protocol->answer_time;
    bool failed = port->send_failed_at && port->now - port->send_failed_at < round;

    if (failed)
        TRACE(port, "the round does not count: a send failed");
    return failed;
}

bool silence_may_be_blamed(struct link_port *port, const struct neighbor *neighbor, bool *held)
{
    struct policy *policy = &port->policy;
    struct device *device = port->device;
    usec_t heard_at = neighbor ? neighbor->heard_at : policy->heard_at;
    usec_t interval = neighbor ? neighbor_interval(port, neighbor) : policy->heard_interval;
    enum guard_finding finding = device_judge_silence(port, heard_at, interval);
    const char *excuse = NULL;
    bool was_held = *held;

    policy->guard_held = finding == GUARD_MASS_FAILURE;
    if (finding != GUARD_CLEAR)
        device->guard_held_at = port->now;
    *held = finding != GUARD_CLEAR || port->punt_in_doubt || awaits_carrier(port);

    if (finding != GUARD_CLEAR)
        excuse = policy->guard_held ? "too many ports are silent" : "other ports may be silent too";
    else if (*held)
        excuse = port->punt_in_doubt ? "the punt is not ready" : "the carrier is being checked";
    else if (was_held || guard_lingers(port))
        excuse = "an excuse has only just ended";
    else if (awaits_own_port(port, neighbor ? &neighbor->remote : &policy->neighbor,
                             heard_at + interval))
        excuse = "the neighbor is our own port";
    if (excuse)
        TRACE(port, "silence is excused: %s", excuse);
    return !excuse && !probes_may_be_unsent(port, neighbor);
}
