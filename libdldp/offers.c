#include "libdldp/offers.h"

#define OFFER_COUNT 3
#define OFFER_PERIOD DLDP_SEC

void offers_refill(struct offers *offers)
{
    offers->left = OFFER_COUNT;
}

void offers_start(struct offers *offers)
{
    if (offers->local->settings.extensions && offers->left && offers->at == DLDP_NEVER &&
        !offers->recovery->awaits_operator)
        offers->at = offers->local->now;
}

void offers_stop(struct offers *offers)
{
    offers->at = DLDP_NEVER;
}

void offers_on_timer(struct offers *offers)
{
    const struct local *local = offers->local;
    struct dldp_frame frame;

    offers_stop(offers);
    if (!local->settings.extensions || !offers->left)
        return;
    /* Once every peer is known to be capable, the trailer does the rest. */
    if (offers->terms->extended && offers->peers->first &&
        !evidence_holds(offers->evidence, CLUE_INTERVAL, local->now))
        return;

    transmit_prepare(offers->tx, &frame, DLDP_OFFER, NULL);
    frame.ext.reply_requested = true;
    transmit_frame(offers->tx, &frame);
    offers->left--;
    offers->at = local->now + OFFER_PERIOD;
}

void offers_on_mismatch(struct offers *offers, const struct dldp_frame *frame)
{
    const struct peers *peers = offers->peers;

    if (peers->remembered_capable && !offers->left &&
        dldp_identity_equal(&frame->sender, &peers->remembered.identity))
        offers->left = 1;
    offers_start(offers);
}

void offers_reply(struct offers *offers, const struct dldp_frame *frame)
{
    struct dldp_frame reply;

    if (!recovery_allows_answers(offers->recovery) || !transmit_may_reply(offers->tx, NULL))
        return;
    transmit_prepare(offers->tx, &reply, DLDP_OFFER, NULL);
    if (frame->ext.has_token)
        reply.ext.acks[reply.ext.ack_count++] = frame->ext.token;
    transmit_frame(offers->tx, &reply);
}
