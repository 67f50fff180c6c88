#include "liblink/device.h"

#include <string.h>

#include "liblink/neighbors.h"

/* A neighbour is late after this many of its intervals. Its kernel is asked no sooner. */
#define LATE_INTERVALS 2

void device_add_port(struct device *device, struct link_port *port)
{
    port->device = device;
    port->next = device->ports;
    device->ports = port;
}

void device_remove_port(struct device *device, struct link_port *port)
{
    struct link_port **link = &device->ports;

    while (*link != port)
        link = &(*link)->next;
    *link = port->next;
}

static bool is_mass(const struct device *device, unsigned ports, unsigned total)
{
    return device->mass_failure_percent && ports >= DEVICE_MIN_PORTS &&
           100 * ports > device->mass_failure_percent * total;
}

static bool most_are_silent(const struct device *device)
{
    return is_mass(device, device->silent_ports, device->silent_ports + device->two_way_ports);
}

void device_count(struct device *device, const struct port_status *before,
                  const struct port_status *after, usec_t now)
{
    if (most_are_silent(device))
        device->guard_held_at = now;
    device->two_way_ports += (unsigned)after->two_way - before->two_way;
    device->silent_ports += (unsigned)after->falling_silent - before->falling_silent;
}

/* Whether the port has a neighbour, or had one at that time. In normal mode a silent neighbour is
 * soon forgotten, and only require_neighbor goes on expecting it. */
static bool expected_a_neighbor(const struct link_port *port, usec_t at)
{
    const struct policy *policy = &port->policy;

    return policy->heard_at &&
           (policy->heard_at + NEIGHBOR_HOLD_INTERVALS * policy->heard_interval >= at ||
            (port_setting(port, SETTING_REQUIRE_NEIGHBOR) && !policy->reason) ||
            neighbors_count(port).confirmed);
}

/* The ports' timers expire at different times, by their intervals and their places in the sending
 * order. So the guard does not count expired timers: it asks which ports have been heard since this
 * one's neighbour was due. Only those are known to have survived whatever happened then. */
enum guard_finding device_judge_silence(const struct link_port *port, usec_t heard_at,
                                        usec_t interval)
{
    const struct device *device = port->device;
    usec_t failed_by = heard_at + LATE_INTERVALS * interval;
    unsigned total = 0;
    unsigned unheard = 0;
    unsigned late = 0;

    if (most_are_silent(device))
        return GUARD_MASS_FAILURE;
    if (!device->mass_failure_percent || !heard_at)
        return GUARD_CLEAR;
    FOR_EACH_LINK_PORT (other, device) {
        const struct policy *policy = &other->policy;

        if (other != port && !expected_a_neighbor(other, heard_at))
            continue;

        bool is_late = port->now - policy->heard_at > LATE_INTERVALS * policy->heard_interval;
        bool has_just_returned =
            policy->confirmed_at > failed_by && port->now - policy->confirmed_at < GUARD_LINGER;
        total++;
        late += is_late;
        unheard += is_late || has_just_returned || policy->heard_at <= failed_by;
    }
    if (is_mass(device, late, total))
        return GUARD_MASS_FAILURE;
    return is_mass(device, unheard, total) ? GUARD_UNSURE : GUARD_CLEAR;
}

bool device_has_mass_failure(const struct device *device)
{
    if (!device->mass_failure_percent)
        return false;
    FOR_EACH_LINK_PORT (port, device) {
        if (port->policy.guard_held)
            return true;
    }
    return most_are_silent(device);
}

/* A port on a hub remembers only one of its neighbours. Where two of our own ports hear each other,
 * neither is another link for the other. */
static bool forwards_to_same_device(const struct link_port *other, const struct link_port *port)
{
    const char *device = port->policy.neighbor.device;

    if (other == port || other->link != LINK_UP || port_is_disabled(other) || !*device ||
        device_port_is(other, &port->policy.neighbor, port))
        return false;
    FOR_EACH_NEIGHBOR (neighbor, other) {
        if (neighbor->listed && neighbor->confirmed && strcmp(neighbor->remote.device, device) == 0)
            return true;
    }
    return strcmp(other->policy.neighbor.device, device) == 0;
}

/* Both ends know both directions, so they cannot each give up a different one of two bad links. */
static bool loses_at_most(const struct link_port *port, unsigned percent)
{
    struct diag_report report = {0};

    port->protocol->diagnose(port->instance, &report);
    return report.quality.rx_loss_percent <= percent && report.quality.tx_loss_percent <= percent;
}

bool device_has_link_to_take_over(const struct link_port *port)
{
    FOR_EACH_LINK_PORT (other, port->device) {
        if (!forwards_to_same_device(other, port))
            continue;

        struct census census = neighbors_count(other);
        if (census.two_way && census.silent < census.listed &&
            loses_at_most(other, port_setting(port, SETTING_MAX_LOSS_PERCENT)))
            return true;
    }
    return false;
}

bool device_has_redundant_link(const struct link_port *port)
{
    FOR_EACH_LINK_PORT (other, port->device) {
        if (!forwards_to_same_device(other, port))
            continue;
        if (port->now < other->policy.neighbor_due_at)
            return true;
        FOR_EACH_NEIGHBOR (neighbor, other) {
            if (neighbor->confirmed && !neighbor->guard_held && neighbor->state != NEIGHBOR_ONE_WAY)
                return true;
        }
    }
    return false;
}

bool device_port_is(const struct link_port *other, const struct remote *remote,
                    const struct link_port *port)
{
    uint64_t port_id = 0;

    if (other == port || strcmp(remote->device, other->identity.device_id) != 0)
        return false;
    if (!port->protocol->uses_port_id)
        return strcmp(remote->port_id, other->config.name) == 0;
    return parse_uint(remote->port_id, UINT16_MAX, &port_id) && port_id == other->identity.port_id;
}

const struct link_port *device_find_own_port(const struct link_port *port,
                                             const struct remote *remote)
{
    if (strcmp(remote->device, port->identity.device_id) != 0)
        return NULL;
    FOR_EACH_LINK_PORT (other, port->device) {
        if (device_port_is(other, remote, port))
            return other;
    }
    return NULL;
}
