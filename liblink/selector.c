#include "liblink/selector.h"

#include <string.h>

#include "liblink/device.h"
#include "liblink/policy.h"
#include "liblink/verdict.h"

/* Enough for a disabled DLDP neighbour to ask for proof. Cisco's window is longer, and a goodbye
 * follows, so this is safe even if we have become deaf. */
#define HANDOVER_TIME (3 * SECOND)

/* Each turn sends several frames, so the wire must not set their rate. */
#define TURN_SPACING SECOND
#define TURN_BURST 4

#define FIRST_INVITATION (5 * SECOND)
#define INVITATION_PERIOD (30 * SECOND)

static unsigned allowed_by(const struct port_config *config)
{
    return settings_get(&config->settings, SETTING_ADMIN_MODE)
               ? settings_protocols(&config->settings)
               : 0;
}

static enum protocol_id preferred(unsigned allowed)
{
    return allowed ? (enum protocol_id)__builtin_ctz(allowed) : PROTOCOL_DLDP;
}

static bool allows(unsigned allowed, enum protocol_id id)
{
    return allowed >> id & 1;
}

static bool is_renamed(const struct protocol *protocol, const struct identity *a,
                       const struct identity *b)
{
    return strcmp(a->device_id, b->device_id) != 0 ||
           (protocol->uses_port_id && a->port_id != b->port_id);
}

static void *instance_of(struct selector *selector, struct link_port *port, enum protocol_id id)
{
    if (!selector->instances[id])
        selector->instances[id] = port->device->protocols[id]->create(port, selector->seed);
    return selector->instances[id];
}

static void select_protocol(struct selector *selector, struct link_port *port, enum protocol_id id)
{
    port->protocol = port->device->protocols[id];
    port->instance = instance_of(selector, port, id);
    selector->answering = allows(selector->allowed, id) && id != preferred(selector->allowed);
    selector->invite_at = port->now + FIRST_INVITATION;
}

static void stop(struct link_port *port, unsigned hold_s)
{
    if (port->state != STATE_INACTIVE)
        port->protocol->say_goodbye(port->instance, hold_s);
    port_handle(port, EVENT_STOP);
}

/* Neighbours get 'grace' to find us. With 0, the policy's timers run on as they are. */
static void start(struct selector *selector, struct link_port *port, enum protocol_id id,
                  usec_t grace)
{
    usec_t goodbye = port->diag.until[SEEN_GOODBYE];

    if (id != port->protocol->id)
        policy_forget_neighbor(port);
    port->diag = (struct diag){.until[SEEN_GOODBYE] = goodbye};
    select_protocol(selector, port, id);
    policy_restart(port, grace);
    port_handle(port, EVENT_START);
}

static void turn_to(struct selector *selector, struct link_port *port, enum protocol_id id,
                    const char *cause)
{
    /* Only a neighbour that was two-way earns more time. A stranger could make us turn for ever. */
    usec_t grace = neighbors_count(port).confirmed ? NEIGHBOR_GRACE : 0;

    TRACE(port, "turns to %s: %s", FRAME_SIGNATURES[id].name, cause);
    stop(port, port_setting(port, SETTING_HOLD_TIME));
    start(selector, port, id, grace);
}

static void begin_handover(struct selector *selector, struct link_port *port)
{
    TRACE(port, "hands over");
    port->handing_over = true;
    selector->handover_until = port->now + HANDOVER_TIME;
}

/* Whether a neighbour may be timing us, or waiting for proof, and is not known to be listening. */
static bool may_miss_goodbye(const struct link_port *port)
{
    return port->link == LINK_UP && *port->policy.neighbor.device && !port->policy.parted &&
           (port_is_disabled(port) || !neighbors_count(port).two_way);
}

void selector_start(struct selector *selector, struct link_port *port,
                    const struct port_status *saved)
{
    enum protocol_id id = preferred(selector->allowed);

    if (saved) {
        const struct protocol *former = port->device->protocols[saved->protocol];
        bool answered = allows(selector->allowed, former->id) && former->id != id;
        bool owes_goodbye = saved->state != STATE_INITIAL && may_miss_goodbye(port) &&
                            (!allows(selector->allowed, former->id) ||
                             is_renamed(former, &saved->identity, &port->identity));

        if (!selector->allowed)
            policy_reset(port, RELEASE_TURNED_OFF);
        if ((answered || owes_goodbye) && !port_is_disabled(port))
            begin_handover(selector, port);
        if (port->handing_over && owes_goodbye)
            port->identity = saved->identity;
        if (port->handing_over || answered)
            id = former->id;
        if (id != former->id)
            policy_forget_neighbor(port);
    }
    select_protocol(selector, port, id);
    if (selector->allowed || port->handing_over)
        port_handle(port, EVENT_START);
}

bool selector_suspend(struct selector *selector, struct link_port *port)
{
    if (port->state == STATE_INITIAL || port_is_disabled(port))
        return false;
    stop(port, selector->allowed ? port_setting(port, SETTING_HOLD_TIME) : 0);
    return true;
}

void selector_restart(struct selector *selector, struct link_port *port)
{
    port_handle(port, EVENT_STOP);
    start(selector, port, port->protocol->id, NEIGHBOR_GRACE);
}

bool selector_leave(struct selector *selector, struct link_port *port,
                    const struct port_config *next)
{
    unsigned allowed = allowed_by(next);
    enum protocol_id speaking = port->protocol->id;
    /* What `auto` answers in is for the neighbour to ask for again. */
    bool may_stay = allowed == selector->allowed ? allows(allowed, speaking)
                                                 : allowed && speaking == preferred(allowed);
    bool turns_off = selector->allowed && !allowed;

    selector->allowed = allowed;
    if (port->state == STATE_INITIAL)
        return false;
    if (turns_off && !port->handing_over && may_miss_goodbye(port))
        begin_handover(selector, port);
    if (port->handing_over && !allowed)
        policy_reset(port, RELEASE_TURNED_OFF);
    if (port->handing_over ||
        (may_stay && !is_renamed(port->protocol, &port->identity, &next->identity)))
        return false;
    stop(port, allowed ? port_setting(port, SETTING_HOLD_TIME) : 0);
    return true;
}

void selector_enter(struct selector *selector, struct link_port *port, bool has_left)
{
    enum protocol_id id = preferred(selector->allowed);
    bool is_turning = id != port->protocol->id;

    for (enum protocol_id each = 0; each < PROTOCOL_COUNT; each++) {
        if (allows(selector->allowed, each))
            instance_of(selector, port, each);
    }
    if (!port->handing_over)
        port->identity = port->config.identity;
    selector->answering = allows(selector->allowed, port->protocol->id) && is_turning;
    if (!has_left)
        return;
    /* The operator has the neighbour to change too, and gets as long as for a planned stop. */
    if (selector->allowed)
        start(selector, port, id,
              is_turning ? port_seconds(port, SETTING_HOLD_TIME) : NEIGHBOR_GRACE);
    else
        policy_reset(port, RELEASE_TURNED_OFF);
}

/* A neighbour that works, or is being judged, keeps its protocol: a Cisco switch floods DLDP frames
 * from far away, and a customer's UDLD may be tunnelled to us. Only that neighbour itself can
 * change it. One whose silence is excused yields to an untagged frame, or the excuse would hide
 * what is heard. */
static bool should_turn(const struct selector *selector, const struct link_port *port,
                        const uint8_t *frame, bool tagged)
{
    bool is_taken =
        !selector->answering && port_has_observed(port, tagged ? SEEN_ANY_FRAME : SEEN_GOOD_FRAME);

    FOR_EACH_NEIGHBOR (neighbor, port) {
        if (memcmp(neighbor->mac, frame + MAC_LEN, MAC_LEN) == 0)
            return true;
        is_taken |= (tagged || !neighbor->guard_held) &&
                    (selector->answering ? neighbor->confirmed : neighbor->listed);
    }
    return !is_taken;
}

void selector_overhear(struct selector *selector, struct link_port *port, enum protocol_id protocol,
                       const uint8_t *frame, size_t len, uint16_t vlan_id)
{
    if (!allows(selector->allowed, protocol) || !allows(selector->allowed, port->protocol->id) ||
        port->state == STATE_INITIAL)
        return;
    if (port->device->protocols[protocol]->overhear(selector->instances[protocol], frame, len,
                                                    vlan_id) &&
        should_turn(selector, port, frame, vlan_id) &&
        rate_allows(&selector->turn_debt, TURN_SPACING, TURN_BURST, port->now)) {
        turn_to(selector, port, protocol, "a neighbor speaks it");
        selector->handover_until = port->now;
    }
}

/* Two ports on `auto` may each be answering the other, and neither can see that. So a neighbour
 * that may be one of our own is sent a DLDP goodbye now and then. That changes nothing anywhere,
 * except that a port on `auto` takes it as a reason to return to DLDP. */
static void invite_to_preferred(struct selector *selector, struct link_port *port)
{
    enum protocol_id id = preferred(selector->allowed);
    uint8_t mac[MAC_LEN];

    selector->invite_at = port->now + INVITATION_PERIOD;
    if (neighbors_count(port).two_way && parse_mac(port->policy.neighbor.device, mac))
        port->device->protocols[id]->say_goodbye(selector->instances[id], 0);
}

usec_t selector_review(struct selector *selector, struct link_port *port)
{
    if (port->handing_over) {
        if (port->now < selector->handover_until && !neighbors_count(port).two_way &&
            !port_is_disabled(port))
            return selector->handover_until;
        port->handing_over = false;
        selector_enter(selector, port, selector_leave(selector, port, &port->config));
    }
    if (!selector->answering || port->state == STATE_INITIAL || port_is_disabled(port))
        return NEVER;

    /* A port that hears no UDLD neighbour must not speak it, unless it needs proof. */
    struct census census = neighbors_count(port);
    if (!census.listed && !census.foreign) {
        turn_to(selector, port, preferred(selector->allowed), "nobody is left to answer");
        return NEVER;
    }
    if (port->now >= selector->invite_at)
        invite_to_preferred(selector, port);
    return selector->invite_at;
}

struct groups selector_groups(const struct selector *selector, const struct link_port *port)
{
    struct groups groups = {0};

    for (enum protocol_id id = 0; id < PROTOCOL_COUNT; id++) {
        const uint8_t *group = port->device->protocols[id]->group;

        if (!allows(selector->allowed, id) && id != port->protocol->id)
            continue;
        if (group)
            memcpy(groups.macs[id], group, MAC_LEN);
        else
            settings_get_mac(&port->config.settings, SETTING_DST_MAC, groups.macs[id]);
    }
    return groups;
}

void selector_init(struct selector *selector, struct link_port *port, uint64_t seed)
{
    *selector = (struct selector){.seed = seed};
    select_protocol(selector, port, PROTOCOL_DLDP);
}

void selector_destroy(struct selector *selector, struct link_port *port)
{
    neighbors_clear(port);
    for (enum protocol_id id = 0; id < PROTOCOL_COUNT; id++) {
        if (selector->instances[id])
            port->device->protocols[id]->destroy(selector->instances[id]);
    }
}
