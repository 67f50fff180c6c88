#include "libdldp/ext/offers.h"

#include "libdldp/neighbors.h"
#include "libdldp/transmit.h"

#define OFFER_COUNT 3
#define OFFER_PERIOD SECOND

/* The whole ration may have been lost, so one more Offer is allowed after this long. */
#define OFFER_RENEWAL (300 * SECOND)

/* Only an Offer can join two ends with different intervals. One that is looking for a neighbour may
 * have missed ours, and a classic one drops all our frames anyway. */
#define MISMATCH_RENEWAL (3 * SECOND)

void dldp_offers_refill(struct dldp_port *port)
{
    port->ext.offers_left = OFFER_COUNT;
}

void dldp_offers_reset(struct dldp_port *port)
{
    port->ext.offer_at = NEVER;
    dldp_offers_refill(port);
}

void dldp_offers_start(struct dldp_port *port)
{
    const struct link_port *link = port->link;

    if (!port->ext.offers_left && link->now - port->ext.offered_at >= OFFER_RENEWAL)
        port->ext.offers_left = 1;
    if (port_setting(link, SETTING_EXTENSIONS) && port->ext.offers_left &&
        port->ext.offer_at == NEVER && !port_is_silenced(link))
        port->ext.offer_at = link->now;
}

void dldp_offers_on_timer(struct dldp_port *port)
{
    const struct link_port *link = port->link;
    struct dldp_frame frame;

    port->ext.offer_at = NEVER;
    if (!port_setting(link, SETTING_EXTENSIONS) || !port->ext.offers_left)
        return;
    /* Once every neighbour is known to have the extensions, the trailer does the rest. */
    if (port->ext.extended && link->neighbors && !port_has_observed(link, SEEN_INTERVAL_MISMATCH))
        return;

    dldp_prepare(port, &frame, DLDP_OFFER, NULL);
    frame.ext.reply_requested = true;
    dldp_send_frame(port, &frame);
    port->ext.offers_left--;
    port->ext.offered_at = link->now;
    port->ext.offer_at = link->now + OFFER_PERIOD;
}

void dldp_offers_on_mismatch(struct dldp_port *port, const struct dldp_frame *frame)
{
    const struct link_port *link = port->link;
    struct remote sender = dldp_remote(&frame->sender);
    bool had_extensions =
        link->policy.neighbor_had_extensions && remote_is_same(&sender, &link->policy.neighbor);
    bool is_searching = frame->kind == DLDP_RECOVER_PROBE || frame->kind == DLDP_RSY;

    if (!port->ext.offers_left)
        port->ext.offers_left =
            had_extensions ||
            (is_searching && link->now - port->ext.offered_at >= MISMATCH_RENEWAL);
    dldp_offers_start(port);
}

void dldp_offers_reply(struct dldp_port *port, const struct dldp_frame *frame)
{
    struct dldp_frame reply;

    if (!dldp_may_answer(port) || !dldp_may_reply(port, NULL))
        return;
    dldp_prepare(port, &reply, DLDP_OFFER, NULL);
    if (frame->ext.has_token)
        reply.ext.acks[reply.ext.ack_count++] = frame->ext.token;
    dldp_send_frame(port, &reply);
}
