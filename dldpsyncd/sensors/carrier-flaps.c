#include "dldpsyncd/sensors/carrier-flaps.h"

/* Each loss in a run follows the last within this time. */
#define GAP_MAX (60 * SECOND)
#define LOSSES_MIN 3

struct port {
    usec_t ends_at;
    unsigned losses;
    int ifindex; /* Of the netdev that 'drops' was read from, if that was up; or 0. */
    unsigned drops;
};

static void follow_link(void *state, const struct link *link, usec_t now)
{
    struct port *port = state;
    int ifindex = link && link->admin_up ? link->ifindex : 0;
    unsigned drops = link ? link->drops : 0;

    if (ifindex && ifindex == port->ifindex && drops != port->drops) {
        port->losses = (now < port->ends_at ? port->losses : 0) + (drops - port->drops);
        port->ends_at = now + GAP_MAX;
    }
    port->ifindex = ifindex;
    port->drops = drops;
}

static void read_port(const void *state, struct readings *readings, usec_t now)
{
    const struct port *port = state;

    readings->carrier_losses = now < port->ends_at && port->losses >= LOSSES_MIN ? port->losses : 0;
}

const struct sensor CARRIER_FLAPS_SENSOR = {sizeof(struct port), .follow_link = follow_link,
                                            .read = read_port};
