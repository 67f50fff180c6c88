#include "libdldp/quality.h"

/* A report whose total is at most this far behind the last one's was overtaken by it. */
#define OVERTAKEN_BY_MAX 64

struct peer *quality_partner(const struct quality *quality, bool mutual)
{
    struct peer *peer = quality->peers->first;

    if (!quality->far.known || (mutual && !quality->far.has_report) || !peer || peer->next ||
        !peer->terms.capable || !dldp_identity_equal(&peer->identity, &quality->far.identity))
        return NULL;
    return peer;
}

static void forget_partner(struct quality *quality)
{
    memset(&quality->far, 0, sizeof quality->far);
}

void quality_start_afresh(struct quality *quality)
{
    quality->run++;
    forget_partner(quality);
}

void quality_excuse(struct quality *quality)
{
    quality->far.excused = true;
}

/* A queue that overflowed while we were away shows its gap only after the frames that it kept. */
void quality_note_delay(struct quality *quality, dldp_usec delay)
{
    const struct peer *peer = quality->peers->first;
    dldp_usec interval = peer ? peer_interval(quality->peers, peer) : DLDP_NEVER;

    if (delay < interval)
        return;
    quality_excuse(quality);
    quality->far.excused_until = quality->local->now + interval;
}

/* A good link may drop a frame for its size, or never pass a unicast one to the CPU. */
static bool is_counted(const struct dldp_frame *frame)
{
    return frame->dst_mac[0] & 1 && frame->ext.size_role != DLDP_SIZE_PADDED;
}

void quality_declare(struct quality *quality, struct dldp_frame *frame)
{
    const struct dldp_settings *settings = &quality->local->settings;
    struct dldp_extension *ext = &frame->ext;

    quality->number += is_counted(frame);
    ext->has_number = true;
    ext->run = quality->run;
    ext->number = quality->number;

    /* Names go out about once a second, which is often enough for good news. */
    ext->has_report = (ext->has_names || quality->far.rx.lossy) && quality_partner(quality, false);
    if (ext->has_report)
        ext->report = (struct dldp_report){
            .run = quality->far.run,
            .arrived = quality->arrived,
            .lost = quality->lost,
            .loss_percent = (uint8_t)loss_percent(&quality->far.rx),
            .holding = quality->holding,
            .mtu = (uint16_t)settings->mtu,
            .large_frame_lost = (uint16_t)quality->far.large_frame_lost,
            .error_ppm = settings->error_ppm,
        };
}

static void on_settled(void *context, unsigned gap)
{
    struct quality *quality = context;
    const struct local *local = quality->local;

    quality->arrived++;
    quality->lost += gap;
    quality->counters->rx.arrived++;
    quality->counters->rx.lost += gap;
    loss_add(&quality->far.rx, gap, 1, local->settings.max_loss_percent, local->now);
}

static void count(struct quality *quality, uint16_t number)
{
    if (!quality->far.excused) {
        tally_add(&quality->far.tally, number, quality->local->now, on_settled, quality);
        return;
    }
    tally_restart(&quality->far.tally, number, quality->local->now);
    quality->far.excused = quality->local->now < quality->far.excused_until;
}

/* An authentic frame that came twice or late did come. To excuse it instead would also drop the
 * count of those just before it. */
void quality_note_refusal(struct quality *quality, const struct dldp_frame *frame,
                          enum dldp_drop drop)
{
    if (!dldp_identity_equal(&frame->sender, &quality->far.identity))
        return;
    if (drop != DLDP_DROP_REPLAY || !frame->ext.has_number || frame->ext.run != quality->far.run)
        quality_excuse(quality);
    else if (is_counted(frame))
        count(quality, frame->ext.number);
}

static void take_report(struct quality *quality, const struct dldp_report *report)
{
    const struct local *local = quality->local;
    uint16_t arrived = report->arrived - quality->far.report.arrived;
    uint16_t lost = report->lost - quality->far.report.lost;

    if (quality->far.has_report && arrived > UINT16_MAX - OVERTAKEN_BY_MAX)
        return;
    if (quality->far.has_report && arrived <= INT16_MAX && lost <= INT16_MAX) {
        quality->counters->tx.arrived += arrived;
        quality->counters->tx.lost += lost;
        loss_add(&quality->far.tx, lost, arrived, local->settings.max_loss_percent, local->now);
    }
    quality->far.report = *report;
    quality->far.has_report = true;
}

void quality_learn(struct quality *quality, const struct dldp_frame *frame)
{
    const struct dldp_extension *ext = &frame->ext;

    if (!frame->extended)
        return;
    if (!ext->has_number || quality->peers->first->next) {
        if (quality->far.known)
            forget_partner(quality);
        return;
    }

    bool same = quality->far.known && dldp_identity_equal(&frame->sender, &quality->far.identity);
    if (!same) {
        forget_partner(quality);
        quality->far.known = true;
        quality->far.identity = frame->sender;
    }
    if (!same || ext->run != quality->far.run) {
        quality->far.run = ext->run;
        quality->far.has_report = false;
        quality_excuse(quality);
    }
    if (is_counted(frame))
        count(quality, ext->number);

    if (ext->has_report && ext->report.run == quality->run)
        take_report(quality, &ext->report);
    else if (ext->has_names)
        quality->far.has_report = false;
}

void quality_report(const struct quality *quality, struct dldp_quality *out)
{
    const struct dldp_report *report = &quality->far.report;

    if (!quality_partner(quality, false))
        return;
    out->measured = true;
    out->rx_loss_percent = loss_percent(&quality->far.rx);
    if (!quality->far.has_report)
        return;
    out->tx_loss_percent = report->loss_percent;
    out->tx_large_frame_lost = quality->far.large_frame_lost;
    out->rx_large_frame_lost = report->large_frame_lost;
    out->peer_mtu = report->mtu;
    out->peer_error_ppm = report->error_ppm;
}
