/* Every call runs between begin(), which discounts the time that we were away, and finish(), which
 * tells the owner what changed. Each file calls only those in later rows:
 *
 *   monitor                   this file
 *   selector, punt-gate       which protocol the port speaks, and whether it may speak at all
 *   (the protocols)           through the table in protocol.h
 *   policy                    facts in, verdicts out; require_neighbor and planned stops
 *   excuse, loss-guard        when silence is no evidence; when loss is a fault
 *   verdict                   entering and leaving Disable
 *   hold, flap-history        what delays a release; fault time summed over carrier flaps
 *   device                    the guards across ports
 *   neighbors, port, diag     the shared state */
#include "liblink/monitor.h"

#include <stdlib.h>
#include <string.h>

#include "liblink/hold.h"
#include "liblink/policy.h"
#include "liblink/selector.h"

#define LONG_STALL (2 * SECOND)

/* What queued during a stall has been read within this time. */
#define BACKLOG_TIME (100 * MILLISECOND)

struct monitor {
    struct link_port port; /* First, so that a port of the device leads to its monitor. */
    usec_t timers_at;      /* When the protocol's and the policy's timers are next due. */
    bool started;
    struct selector selector;
    struct punt_gate gate;
    struct port_status status;
};

static struct link_port *begin(struct monitor *monitor, usec_t now)
{
    struct link_port *port = &monitor->port;
    /* Time without a link, or after we asked to be woken, is not the neighbours' silence. */
    usec_t away_since =
        port->state == STATE_DELAYDOWN ? port->now : later(monitor->timers_at, port->now);

    port->now = now;
    if (now - away_since > LONG_STALL && port->state != STATE_DELAYDOWN)
        port->backlog_until = now + BACKLOG_TIME;
    if (now > away_since) {
        port->protocol->postpone(port->instance, now - away_since);
        policy_postpone(port, now - away_since);
    }
    return port;
}

static void update_status(struct monitor *monitor, const struct port_status *before)
{
    const struct link_port *port = &monitor->port;
    const struct policy *policy = &port->policy;
    const char *explanation = port->protocol->explanations[policy->reason];
    struct census census = neighbors_count(port);
    enum port_state state = policy->reason ? STATE_DISABLE : port->state;

    monitor->status = (struct port_status){
        .state = state,
        .protocol = port->protocol->id,
        .identity = port->identity,
        .reason = policy->reason,
        .awaits_operator = port->hold.awaits_operator,
        .flaps = port->hold.flaps,
        .neighbor_due_at = policy->parted ? policy->neighbor_due_at : 0,
        .neighbor = policy->neighbor,
        .since = state == before->state ? before->since : port->now,
        .release = policy->release,
        .blocked = policy->reason && !port_only_observes(port),
        .has_keys = port->has_keys,
        .muted = monitor->gate.muted,
        .two_way = census.two_way && !port_is_disabled(port),
        .falling_silent = census.silent && census.silent == census.listed,
        .damping_s = hold_damping_s(port),
        .explanation = explanation ? explanation : reason_explanation(policy->reason),
    };
    port->protocol->status(port->instance, &monitor->status);
}

static void publish(struct monitor *monitor)
{
    struct link_port *port = &monitor->port;
    struct port_status before = monitor->status;

    port->changed = false;
    update_status(monitor, &before);
    device_count(port->device, &before, &monitor->status, port->now);
    if (monitor->status.falling_silent && !before.falling_silent) {
        port->carrier_asked_at = port->now;
        port->ops->check_carrier(port->owner);
    }
    port->ops->changed(port->owner, &before);
}

/* A port that is muted says goodbye, and starts afresh when it may speak again. */
static usec_t follow_punt_gate(struct monitor *monitor)
{
    struct link_port *port = &monitor->port;
    struct punt_gate *gate = &monitor->gate;
    bool was_muted = gate->muted;
    usec_t next = punt_gate_review(gate, port);

    if (gate->muted != was_muted) {
        TRACE(port, gate->muted ? "falls silent: the punt is not ready" : "may speak");
        port->changed = true;
        if (gate->muted && selector_suspend(&monitor->selector, port))
            selector_restart(&monitor->selector, port);
    }
    port->frozen = gate->muted || gate->group == GROUP_JOINING;
    return next;
}

static void finish(struct monitor *monitor)
{
    struct link_port *port = &monitor->port;
    usec_t wake_at = NEVER;

    if (monitor->started && (port->frozen || monitor->gate.punt != PUNT_READY))
        wake_at = follow_punt_gate(monitor);
    if (port->handing_over || monitor->selector.answering)
        wake_at = earlier(wake_at, selector_review(&monitor->selector, port));
    monitor->timers_at = earlier(port->protocol->settle(port->instance), policy_wake_time(port));
    if (port->changed)
        publish(monitor);
    port->ops->wake_at(port->owner, port->frozen ? wake_at : earlier(wake_at, monitor->timers_at));
}

static bool set_keys(struct monitor *monitor, const struct keys *keys)
{
    bool taken = true;

    for (enum protocol_id id = 0; keys && id < PROTOCOL_COUNT; id++) {
        const struct protocol *protocol = monitor->port.device->protocols[id];

        if (protocol->set_keys && monitor->selector.instances[id])
            taken &= protocol->set_keys(monitor->selector.instances[id], keys);
    }
    return taken;
}

/* Any goodbye goes out first, under the settings and the keys that the neighbour knows. */
bool monitor_configure(struct monitor *monitor, const struct port_config *config,
                       const struct keys *keys, usec_t now)
{
    struct link_port *port = begin(monitor, now);
    struct port_config old = port->config;
    bool had_keys = port->has_keys;
    bool has_left = selector_leave(&monitor->selector, port, config);
    bool taken = set_keys(monitor, keys);

    port->config = *config;
    settings_fill_defaults(&port->config.settings);
    port->changed = true;
    selector_enter(&monitor->selector, port, has_left);
    if (port->state != STATE_INITIAL) {
        /* No timer may run on across a time in which the port could not hear. */
        if (!has_left && port->has_keys != had_keys)
            selector_restart(&monitor->selector, port);
        else if (!has_left)
            port->protocol->configure(port->instance, &old);
        policy_follow_settings(port, &old.settings);
    }
    finish(monitor);
    return taken;
}

void monitor_start(struct monitor *monitor, const struct port_status *saved, usec_t now)
{
    struct link_port *port = begin(monitor, now);

    if (port->state == STATE_INITIAL) {
        monitor->started = port->changed = true;
        monitor->gate.had_neighbor =
            saved && (saved->state == STATE_ADVERTISEMENT || saved->state == STATE_PROBE);
        policy_start(port, saved);
        selector_start(&monitor->selector, port, saved);
        policy_follow_settings(port, &port->config.settings);
    }
    finish(monitor);
}

void monitor_suspend(struct monitor *monitor, usec_t now)
{
    selector_suspend(&monitor->selector, begin(monitor, now));
    monitor->port.handing_over = false;
    finish(monitor);
}

/* A switch without the protocol floods our frames, so our own ports may be each other's neighbours.
 * The one that is unplugged can say no goodbye, but we know what became of it. */
static void tell_other_ports(const struct link_port *lost)
{
    FOR_EACH_LINK_PORT (port, lost->device) {
        struct monitor *monitor = (struct monitor *)port;

        if (port->state != STATE_INITIAL && policy_hears_own_port(port, lost)) {
            policy_forget_own_port(begin(monitor, lost->now), lost);
            finish(monitor);
        }
    }
}

void monitor_set_link(struct monitor *monitor, enum link_state link, usec_t now)
{
    static const char *const words[] = {
        [LINK_ADMIN_DOWN] = "shut down", [LINK_NO_CARRIER] = "without carrier", [LINK_UP] = "up"};
    enum link_state old = monitor->port.link;

    if (link == old)
        return;

    struct link_port *port = begin(monitor, now);
    TRACE(port, "the link is %s", words[link]);
    port->link = link;
    if (port->state != STATE_INITIAL) {
        port->changed = true;
        policy_follow_link(port, old);
        port_handle(port, EVENT_LINK);
    }
    finish(monitor);
    if (old == LINK_UP)
        tell_other_ports(port);
}

void monitor_set_readings(struct monitor *monitor, const struct readings *readings, usec_t now)
{
    struct link_port *port = begin(monitor, now);

    port_note_change(port, memcmp(&port->readings, readings, sizeof *readings) != 0);
    port->readings = *readings;
    finish(monitor);
}

void monitor_set_punt(struct monitor *monitor, enum punt_state punt, usec_t now)
{
    begin(monitor, now);
    monitor->gate.punt = punt;
    if (monitor->started)
        follow_punt_gate(monitor);
    finish(monitor);
}

void monitor_set_group(struct monitor *monitor, enum group_state group, usec_t now)
{
    monitor->gate.group = group;
    monitor_set_punt(monitor, monitor->gate.punt, now);
}

void monitor_carrier_checked(struct monitor *monitor)
{
    monitor->port.carrier_asked_at = 0;
}

void monitor_receive(struct monitor *monitor, enum protocol_id protocol, const uint8_t *frame,
                     size_t len, uint16_t vlan_id, usec_t now)
{
    /* The hardware evidently accepts our frames already. */
    if (monitor->gate.group == GROUP_JOINING && protocol == monitor->port.protocol->id)
        monitor_set_group(monitor, GROUP_JOINED, now);
    if (monitor->port.frozen)
        return;

    struct link_port *port = begin(monitor, now);
    if (protocol != port->protocol->id)
        selector_overhear(&monitor->selector, port, protocol, frame, len, vlan_id);
    if (protocol == port->protocol->id)
        port->protocol->receive(port->instance, frame, len, vlan_id);
    finish(monitor);
}

void monitor_send_failed(struct monitor *monitor, usec_t now)
{
    monitor->port.send_failed_at = now;
}

void monitor_missed_frames(struct monitor *monitor, usec_t now)
{
    struct link_port *port = begin(monitor, now);

    TRACE(port, "frames were lost on this box");
    policy_missed_frames(port);
    port_handle(port, EVENT_FRAMES_MISSED);
    finish(monitor);
}

void monitor_run(struct monitor *monitor, usec_t now)
{
    struct link_port *port = begin(monitor, now);

    if (!port->frozen && port->state != STATE_INITIAL) {
        port_handle(port, EVENT_NEIGHBOR_TIMERS);
        policy_run(port);
        port_handle(port, EVENT_TX_TIMERS);
    }
    finish(monitor);
}

void monitor_reset(struct monitor *monitor, enum release why, usec_t now)
{
    policy_reset(begin(monitor, now), why);
    finish(monitor);
}

void monitor_adopt_block(struct monitor *monitor, enum reason reason, usec_t now)
{
    struct link_port *port = begin(monitor, now);

    /* A port that is off is released whatever it was. */
    port->changed = true;
    if (port->state != STATE_INITIAL && monitor->selector.allowed) {
        monitor->selector.handover_until = now;
        selector_review(&monitor->selector, port);
        policy_adopt_block(port, reason);
    }
    finish(monitor);
}

void monitor_set_tracing(struct monitor *monitor, bool on)
{
    monitor->port.tracing = on;
}

const struct port_status *monitor_status(const struct monitor *monitor)
{
    return &monitor->status;
}

const struct link_port *monitor_port(const struct monitor *monitor)
{
    return &monitor->port;
}

void monitor_diagnose(const struct monitor *monitor, struct diag_report *report, usec_t now)
{
    const struct link_port *port = &monitor->port;

    memset(report, 0, sizeof *report);
    report->readings = port->readings;
    for (enum observation what = 0; what < SEEN_COUNT; what++)
        diag_set(report, what, diag_stands(&port->diag, what, now));
    diag_set(report, SEEN_ONE_WAY_NEIGHBOR, neighbors_include_one_way(port));
    FOR_EACH_NEIGHBOR (neighbor, port) {
        if (neighbor->daemon_silent)
            diag_set(report, SEEN_DAEMON_SILENT, true);
    }
    port->protocol->diagnose(port->instance, report);
    if (monitor->status.two_way) {
        diag_set(report, SEEN_GOODBYE, false);
        diag_set(report, SEEN_STRAY_ECHO, false);
        memset(report->stray_address, 0, sizeof report->stray_address);
        memset(&report->heard, 0, sizeof report->heard);
    }
}

struct groups monitor_groups(const struct monitor *monitor)
{
    return selector_groups(&monitor->selector, &monitor->port);
}

void monitor_counters(const struct monitor *monitor, struct row *row)
{
    for (enum protocol_id id = 0; id < PROTOCOL_COUNT; id++) {
        if (monitor->selector.instances[id])
            monitor->port.device->protocols[id]->counters(monitor->selector.instances[id], row);
    }
    row_add_uint(row, "transitions", monitor->port.transitions);
    row_add_uint(row, "disables", monitor->port.disables);
}

void monitor_clear_counters(struct monitor *monitor)
{
    for (enum protocol_id id = 0; id < PROTOCOL_COUNT; id++) {
        if (monitor->selector.instances[id])
            monitor->port.device->protocols[id]->clear_counters(monitor->selector.instances[id]);
    }
    monitor->port.transitions = monitor->port.disables = 0;
}

struct monitor *monitor_create(struct device *device, const struct port_ops *ops, void *owner,
                               uint64_t seed, int phase)
{
    struct monitor *monitor = xzalloc(sizeof *monitor);
    struct link_port *port = &monitor->port;

    port->link = LINK_NO_CARRIER;
    port->frozen = monitor->gate.muted = true;
    port->phase = phase;
    port->ops = ops;
    port->owner = owner;
    monitor->timers_at = NEVER;
    settings_fill_defaults(&port->config.settings);
    device_add_port(device, port);
    selector_init(&monitor->selector, port, seed);
    return monitor;
}

void monitor_destroy(struct monitor *monitor)
{
    if (!monitor)
        return;
    monitor->port.tracing = false;
    selector_destroy(&monitor->selector, &monitor->port);
    device_count(monitor->port.device, &monitor->status, &(struct port_status){0},
                 monitor->port.now);
    device_remove_port(monitor->port.device, &monitor->port);
    free(monitor);
}
