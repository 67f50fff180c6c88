#include "libudld/recovery.h"

#include "liblink/hold.h"

static bool neighbors_allow_release(const struct link_port *link)
{
    struct census census = neighbors_count(link);

    return port_is_disabled(link) && census.two_way &&
           (census.two_way == census.listed || !policy_needs_every_neighbor(link, true));
}

bool udld_on_listing(struct udld_port *port, enum udld_opcode opcode)
{
    struct link_port *link = port->link;

    if (!neighbors_allow_release(link))
        return false;
    if (!port->listed_since)
        port->listed_since = link->now;

    /* A neighbour that ignores RSY has heard us too, if it lists us for longer than it may. It may
     * have read our last frame a moment after its first listing. */
    usec_t stale_for = udld_hold_time(port_setting(link, SETTING_INTERVAL), false) + SECOND;
    bool is_fresh = !port_reads_backlog(link) &&
                    (opcode == UDLD_ECHO || link->now - port->listed_since > stale_for);
    if (is_fresh)
        policy_report_proof(link, NEVER);
    if (hold_has_proof(link) && hold_time_left(link)) {
        port->listed_since = link->now;
        return false;
    }
    if (is_fresh)
        policy_report_recovery(link);
    return !is_fresh;
}

void udld_review_proof(struct udld_port *port)
{
    if (neighbors_allow_release(port->link))
        return;
    port->listed_since = 0;
    policy_report_proof(port->link, 0);
}
