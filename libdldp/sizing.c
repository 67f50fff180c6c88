#include "libdldp/sizing.h"

#include "libdldp/timing.h"

#define TRIAL_PERIOD (30 * DLDP_SEC)
#define FIRST_TRIAL_SPREAD (8 * DLDP_SEC)
#define ROUND_PERIOD DLDP_SEC
#define ROUNDS_MAX 20

/* Whatever share of all frames is lost, chance gives such a streak once in a million. */
#define STREAK_TO_RAISE 10
#define STREAK_TO_CLEAR 3

#define ETHERNET_HEADER_LEN 14

void sizing_set_phase(struct sizing *sizing, uint16_t phase)
{
    sizing->spread = (FIRST_TRIAL_SPREAD * phase) >> 16;
}

void sizing_stop(struct sizing *sizing)
{
    sizing->at = DLDP_NEVER;
    sizing->len = sizing->rounds = sizing->streak = 0;
    sizing->twin_is_due = false;
}

/* The longest frame that both ends should take, or 0 if this is no time to try it. */
static unsigned probe_len(const struct sizing *sizing)
{
    const struct quality *quality = sizing->quality;
    const struct peer *partner = quality_partner(quality, true);
    dldp_usec mtu = earlier(sizing->local->settings.mtu, quality->far.report.mtu);
    unsigned len = (unsigned)earlier(mtu + ETHERNET_HEADER_LEN, DLDP_PADDED_MAX);

    if (!partner || len <= DLDP_FRAME_MAX)
        return 0;
    if (sizing->local->state != DLDP_STATE_DISABLE)
        return partner->confirmed ? len : 0;
    /* A link that is held for its loss must show that large frames pass. */
    return (quality->holding || quality->far.report.holding) &&
                   recovery_allows_answers(sizing->recovery)
               ? len
               : 0;
}

static void send(struct sizing *sizing, enum dldp_size_role role, uint8_t serial)
{
    struct dldp_frame frame;

    transmit_prepare(sizing->tx, &frame, DLDP_SIZE_PROBE, NULL);
    frame.ext.size_role = role;
    frame.ext.size_serial = serial;
    if (role == DLDP_SIZE_PADDED)
        transmit_padded(sizing->tx, &frame, sizing->len);
    else
        transmit_frame(sizing->tx, &frame);
}

static void answer(struct sizing *sizing, struct peer *partner, enum dldp_size_role role,
                   uint8_t serial)
{
    if (recovery_allows_answers(sizing->recovery) && transmit_may_reply(sizing->tx, partner))
        send(sizing, role, serial);
}

static void end_trial(struct sizing *sizing)
{
    sizing->at = sizing->local->now + TRIAL_PERIOD;
    sizing->rounds = 0;
    sizing->twin_is_due = false;
}

static void on_size_probe(struct sizing *sizing, struct peer *partner,
                          const struct dldp_extension *ext)
{
    if (ext->size_role == DLDP_SIZE_PADDED) {
        sizing->padded_serial = ext->size_serial;
        answer(sizing, partner, DLDP_SIZE_ARRIVED, ext->size_serial);
    } else if (ext->size_role == DLDP_SIZE_TWIN) {
        answer(sizing, partner,
               sizing->padded_serial == ext->size_serial ? DLDP_SIZE_ARRIVED : DLDP_SIZE_MISSING,
               ext->size_serial);
    } else if (sizing->rounds && ext->size_serial == sizing->serial &&
               sizing->answer != DLDP_SIZE_ARRIVED) {
        sizing->answer = ext->size_role;
        if (ext->size_role == DLDP_SIZE_ARRIVED && !sizing->quality->far.large_frame_lost) {
            sizing->streak = 0;
            end_trial(sizing);
        }
    }
}

void sizing_on_frame(struct sizing *sizing, const struct dldp_frame *frame)
{
    struct peer *partner = quality_partner(sizing->quality, false);

    if (partner && frame->kind == DLDP_SIZE_PROBE)
        on_size_probe(sizing, partner, &frame->ext);

    unsigned len = probe_len(sizing);
    if (len && len != sizing->len) {
        sizing_stop(sizing);
        sizing->len = len;
        sizing->at = sizing->local->now + ROUND_PERIOD + sizing->spread;
    }
}

/* Returns whether the trial goes on. A round that changes the verdict is followed by one more,
 * whose frames tell the partner. */
static bool judge_round(struct sizing *sizing)
{
    unsigned *lost = &sizing->quality->far.large_frame_lost;

    if (sizing->answer == (*lost ? DLDP_SIZE_MISSING : DLDP_SIZE_ARRIVED)) {
        sizing->streak = 0;
        if (*lost)
            *lost = sizing->len;
        return false;
    }
    sizing->streak = sizing->answer == DLDP_SIZE_NONE ? 0 : sizing->streak + 1;
    if (sizing->streak < (*lost ? STREAK_TO_CLEAR : STREAK_TO_RAISE))
        return sizing->rounds < ROUNDS_MAX;
    *lost = *lost ? 0 : sizing->len;
    sizing->streak = 0;
    return true;
}

void sizing_on_timer(struct sizing *sizing)
{
    if (probe_len(sizing) != sizing->len) {
        sizing_stop(sizing);
        return;
    }
    sizing->at = sizing->local->now + ROUND_PERIOD / 2;
    if (sizing->twin_is_due) {
        sizing->twin_is_due = false;
        if (sizing->answer == DLDP_SIZE_NONE)
            send(sizing, DLDP_SIZE_TWIN, sizing->serial);
        return;
    }
    if (sizing->rounds && !judge_round(sizing)) {
        end_trial(sizing);
        return;
    }

    send(sizing, DLDP_SIZE_PADDED, ++sizing->serial);
    sizing->rounds++;
    sizing->twin_is_due = true;
    sizing->answer = DLDP_SIZE_NONE;
}
