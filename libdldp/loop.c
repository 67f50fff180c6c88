#include "libdldp/loop.h"

#include "libdldp/neighbors.h"

/* No frame takes longer to come back. */
#define RETURN_TIME SECOND

/* Enough for a neighbour that is in Disable to ask twice. */
#define LOOP_TIME (2 * RECOVER_PERIOD)

void dldp_choose_alias(struct dldp_port *port)
{
    for (size_t i = 0; i < MAC_LEN; i++)
        port->alias[i] = (uint8_t)(port->seed >> 8 * i);
    port->alias[0] = (port->alias[0] & 0xfc) | 2; /* Unicast, and locally administered. */
}

/* The alias hides our kernel from the neighbours, so a link that works without it goes without. */
static bool needs_alias(const struct dldp_port *port, const struct dldp_frame *frame)
{
    const struct dldp_neighbor *twin = dldp_neighbor_find(port, &frame->sender);

    return (twin && twin->base.listed) || !neighbors_count(port->link).two_way;
}

static enum dldp_origin find_token_origin(const struct dldp_port *port, uint64_t token)
{
    if (replay_is_ours(port->replay, token, RETURN_TIME, port->link->now))
        return ORIGIN_US;
    return replay_is_ours(port->replay, token, NEVER, port->link->now) ? ORIGIN_RECORDING
                                                                       : ORIGIN_TWIN;
}

enum dldp_origin dldp_find_origin(struct dldp_port *port, const struct dldp_frame *frame)
{
    usec_t now = port->link->now;
    bool alias_is_needed = needs_alias(port, frame);

    if (alias_is_needed && now >= port->alias_until) {
        port->alias_settled_at = now + RETURN_TIME;
        port->loop_at = NEVER;
    }
    if (alias_is_needed)
        port->alias_until = now + dldp_frame_lifetime(frame);

    if (port->uses_hmac)
        return find_token_origin(port, frame->ext.token);
    if (memcmp(frame->src_mac, port->alias, MAC_LEN) == 0)
        return ORIGIN_US;
    if (memcmp(frame->src_mac, port->link->config.mac, MAC_LEN) != 0 ||
        (now < port->alias_until && now >= port->alias_settled_at))
        return ORIGIN_TWIN;
    return alias_is_needed ? ORIGIN_EITHER : ORIGIN_LIKELY_US;
}

enum dldp_loop_finding dldp_seek_loop(struct dldp_port *port, enum dldp_origin origin)
{
    const struct link_port *link = port->link;

    if (origin == ORIGIN_TWIN || neighbors_count(link).two_way || !port_is_running(link) ||
        policy_excuses_loop(link)) {
        port->loop_at = NEVER;
    } else if (port->loop_at == NEVER && origin != ORIGIN_RECORDING) {
        port->loop_at = link->now + LOOP_TIME;
        return LOOP_SUSPECTED;
    }
    return origin == ORIGIN_US && link->now >= port->loop_at ? LOOP_FOUND : LOOP_NOTHING_NEW;
}
