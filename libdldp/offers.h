/* Extension discovery. Offers are rationed, being all that a vendor's switch sees of it. */
#ifndef LIBDLDP_OFFERS_H
#define LIBDLDP_OFFERS_H

#include "libdldp/evidence.h"
#include "libdldp/recovery.h"

struct offers {
    const struct local *local;
    const struct peers *peers;
    const struct evidence *evidence;
    const struct terms *terms;
    const struct recovery *recovery;
    struct transmitter *tx;
    dldp_usec at;
    unsigned left;
};

void offers_refill(struct offers *offers);
void offers_start(struct offers *offers);
void offers_stop(struct offers *offers);
void offers_on_timer(struct offers *offers);

/* A plain frame had another interval. If its sender is one of ours, that need not matter. */
void offers_on_mismatch(struct offers *offers, const struct dldp_frame *frame);

/* Sends an Offer in answer to 'frame', repeating its token if it has one. */
void offers_reply(struct offers *offers, const struct dldp_frame *frame);

#endif
