#include "libdldp/ext/quality.h"

#include "liblink/hold.h"
#include "liblink/loss-guard.h"

/* A report whose total is at most this far behind the last one's was overtaken by it. */
#define OVERTAKEN_BY_MAX 64

struct dldp_neighbor *dldp_quality_partner(const struct dldp_port *port, bool mutual)
{
    const struct dldp_partner *partner = &port->ext.partner;
    struct dldp_neighbor *peer = dldp_first_neighbor(port);

    if (!partner->known || (mutual && !partner->has_report) || !dldp_is_point_to_point(port) ||
        !peer->base.extensions || !dldp_identity_equal(&peer->identity, &partner->identity))
        return NULL;
    return peer;
}

static void forget_partner(struct dldp_port *port)
{
    memset(&port->ext.partner, 0, sizeof port->ext.partner);
}

void dldp_quality_start_afresh(struct dldp_port *port)
{
    port->ext.run++;
    forget_partner(port);
}

void dldp_quality_excuse(struct dldp_port *port)
{
    port->ext.partner.excused = true;
}

/* A queue that overflowed while we were away shows its gap only after the frames that it kept. */
void dldp_quality_note_delay(struct dldp_port *port, usec_t delay)
{
    const struct link_port *link = port->link;
    struct dldp_partner *partner = &port->ext.partner;
    usec_t interval = link->neighbors ? neighbor_interval(link, link->neighbors) : NEVER;

    if (delay < interval)
        return;
    partner->excused = true;
    partner->excused_until = link->now + interval;
    loss_postpone(&partner->rx, delay);
    loss_postpone(&partner->tx, delay);
}

/* A good link may drop a frame for its size, or never pass a unicast one to the CPU. */
static bool is_counted(const struct dldp_frame *frame)
{
    return frame->dst_mac[0] & 1 && frame->ext.size_role != DLDP_SIZE_PADDED;
}

void dldp_quality_declare(struct dldp_port *port, struct dldp_frame *frame)
{
    const struct dldp_partner *partner = &port->ext.partner;
    struct dldp_extension *ext = &frame->ext;

    port->ext.number += is_counted(frame);
    ext->has_number = true;
    ext->run = port->ext.run;
    ext->number = port->ext.number;

    /* Names go out about once a second, which is often enough for good news. */
    ext->has_report = (ext->has_names || partner->rx.lossy) && dldp_quality_partner(port, false);
    if (ext->has_report)
        ext->report = (struct dldp_report){
            .run = partner->run,
            .arrived = port->ext.arrived,
            .lost = port->ext.lost,
            .loss_percent = (uint8_t)loss_percent(&partner->rx),
            .holding = hold_is_for_loss(port->link),
            .mtu = port->link->config.mtu,
            .large_frame_lost = (uint16_t)partner->large_frame_lost,
            .error_ppm = port->link->readings.error_ppm,
        };
}

static void add_loss(struct dldp_port *port, struct loss *loss, unsigned lost, unsigned arrived)
{
    loss_add(loss, lost, arrived, port_setting(port->link, SETTING_MAX_LOSS_PERCENT),
             port->link->now);
}

static void on_settled(void *context, unsigned gap)
{
    struct dldp_port *port = context;

    port->ext.arrived++;
    port->ext.lost += gap;
    port->counters.rx.arrived++;
    port->counters.rx.lost += gap;
    add_loss(port, &port->ext.partner.rx, gap, 1);
}

static void count(struct dldp_port *port, uint16_t number)
{
    struct dldp_partner *partner = &port->ext.partner;
    usec_t now = port->link->now;

    if (!partner->excused) {
        seq_window_add(&partner->window, number, now, on_settled, port);
        return;
    }
    seq_window_restart(&partner->window, number, now);
    partner->excused = now < partner->excused_until;
}

/* An authentic frame that came twice or late did come. To excuse it instead would also drop the
 * count of those just before it. */
void dldp_quality_note_refusal(struct dldp_port *port, const struct dldp_frame *frame,
                               enum dldp_drop drop)
{
    const struct dldp_partner *partner = &port->ext.partner;

    if (!dldp_identity_equal(&frame->sender, &partner->identity))
        return;
    if (drop != DLDP_DROP_REPLAY || !frame->ext.has_number || frame->ext.run != partner->run)
        dldp_quality_excuse(port);
    else if (is_counted(frame))
        count(port, frame->ext.number);
}

static void take_report(struct dldp_port *port, const struct dldp_report *report)
{
    struct dldp_partner *partner = &port->ext.partner;
    uint16_t arrived = report->arrived - partner->report.arrived;
    uint16_t lost = report->lost - partner->report.lost;

    if (partner->has_report && arrived > UINT16_MAX - OVERTAKEN_BY_MAX)
        return;
    if (partner->has_report && arrived <= INT16_MAX && lost <= INT16_MAX) {
        port->counters.tx.arrived += arrived;
        port->counters.tx.lost += lost;
        add_loss(port, &partner->tx, lost, arrived);
    }
    partner->report = *report;
    partner->has_report = true;
}

void dldp_quality_learn(struct dldp_port *port, const struct dldp_frame *frame)
{
    struct dldp_partner *partner = &port->ext.partner;
    const struct dldp_extension *ext = &frame->ext;

    if (!frame->extended)
        return;
    if (!ext->has_number || !dldp_is_point_to_point(port)) {
        if (partner->known)
            forget_partner(port);
        return;
    }

    bool same = partner->known && dldp_identity_equal(&frame->sender, &partner->identity);
    if (!same) {
        forget_partner(port);
        partner->known = true;
        partner->identity = frame->sender;
    }
    if (!same || ext->run != partner->run) {
        partner->run = ext->run;
        partner->has_report = false;
        partner->excused = true;
    }
    if (is_counted(frame))
        count(port, ext->number);

    if (ext->has_report && ext->report.run == port->ext.run)
        take_report(port, &ext->report);
    else if (ext->has_names)
        partner->has_report = false;
}

/* A neighbour that holds the link says so in its RecoverProbes as well as in its Disable: that is
 * sent only once, and this link drops frames. */
void dldp_quality_tell_policy(struct dldp_port *port, const struct dldp_neighbor *peer,
                              const struct dldp_frame *frame, bool peer_is_new)
{
    struct link_port *link = port->link;
    const struct dldp_partner *partner = &port->ext.partner;
    bool far_end_holds = partner->report.holding &&
                         (frame->kind == DLDP_DISABLE || frame->kind == DLDP_RECOVER_PROBE);

    if (!far_end_holds && !port_setting(link, SETTING_MAX_LOSS_PERCENT) && !link->policy.reason)
        return;
    loss_guard_report(
        link, &(struct loss_facts){
                  .neighbor = &peer->base,
                  .neighbor_is_new = peer_is_new,
                  .measured = dldp_quality_partner(port, true),
                  .excessive = loss_is_excessive(&partner->rx) || loss_is_excessive(&partner->tx),
                  .clean = loss_is_clean(&partner->rx, LOSS_CLEAN_TIME, link->now) &&
                           loss_is_clean(&partner->tx, LOSS_CLEAN_TIME, link->now) &&
                           !partner->large_frame_lost && !partner->report.large_frame_lost,
                  .far_end_holds = far_end_holds,
              });
}

void dldp_quality_report(const struct dldp_port *port, struct link_quality *out)
{
    const struct dldp_partner *partner = &port->ext.partner;

    if (!dldp_quality_partner(port, false))
        return;
    out->measured = true;
    out->rx_loss_percent = (uint8_t)loss_percent(&partner->rx);
    if (!partner->has_report)
        return;
    out->tx_loss_percent = partner->report.loss_percent;
    out->tx_large_frame_lost = (uint16_t)partner->large_frame_lost;
    out->rx_large_frame_lost = partner->report.large_frame_lost;
    out->peer_mtu = partner->report.mtu;
    out->peer_error_ppm = partner->report.error_ppm;
}
