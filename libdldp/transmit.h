/* Building frames, and limiting how many a received frame can draw from us. */
#ifndef LIBDLDP_TRANSMIT_H
#define LIBDLDP_TRANSMIT_H

#include "libdldp/quality.h"
#include "libdldp/self.h"
#include "libdldp/terms.h"

struct transmitter {
    const struct local *local;
    const struct self *self;
    struct keyring *keyring;
    struct terms *terms;
    struct quality *quality;
    struct dldp_counters *counters;
    void (*send)(void *context, const uint8_t *frame, size_t len);
    void *context;
    dldp_usec reply_debt; /* For replies to senders that are not confirmed neighbours. */
};

/* 'digest' addresses one port, and may be NULL. */
void transmit(struct transmitter *tx, enum dldp_kind kind, const uint8_t *digest);

/* The same in two steps, between which the caller may add extension items. */
void transmit_prepare(const struct transmitter *tx, struct dldp_frame *frame, enum dldp_kind kind,
                      const uint8_t *digest);
void transmit_frame(struct transmitter *tx, struct dldp_frame *frame);

/* With zeros up to 'len', which is from DLDP_FRAME_MAX to DLDP_PADDED_MAX. */
void transmit_padded(struct transmitter *tx, struct dldp_frame *frame, size_t len);

/* Takes one reply from the budget for 'peer', which may be NULL. A confirmed neighbour has a budget
 * of its own, so that a flood from strangers cannot leave its Probes unanswered. */
bool transmit_may_reply(struct transmitter *tx, struct peer *peer);

/* Sends an Echo or a RecoverEcho, if the budget allows. 'peer' is the entry of 'to', or NULL. */
void transmit_answer(struct transmitter *tx, enum dldp_kind kind, const struct dldp_identity *to,
                     struct peer *peer, unsigned hold_s);

/* Sends a Flush, unless the state forbids it. */
void transmit_goodbye(struct transmitter *tx, unsigned hold_s);

#endif
