/* Life in Disable: why the port is there, the search for proof, and flap damping. */
#ifndef LIBDLDP_RECOVERY_H
#define LIBDLDP_RECOVERY_H

#include "libdldp/beacon.h"
#include "libdldp/lossguard.h"

struct recovery {
    const struct local *local;
    const struct peers *peers;
    const struct terms *terms;
    const struct quality *quality;
    struct transmitter *tx;
    struct beacon *beacon;

    /* As in struct dldp_verdict. */
    enum dldp_reason reason;
    bool awaits_operator;
    unsigned flaps;

    bool probed; /* A RecoverProbe has gone out, so an answer is possible. */
    bool shut_by_operator;
    unsigned answers; /* RecoverEchoes in the present run of proof. */
    dldp_usec proven_since;
    dldp_usec proven_until;
    dldp_usec released_at;
};

void recovery_restore(struct recovery *recovery, const struct dldp_verdict *saved);

/* The port has just entered Disable, or is leaving it. */
void recovery_begin(struct recovery *recovery, enum dldp_reason reason);
void recovery_end(struct recovery *recovery);

/* A link event never ends Disable. It can only stop or restart the search for proof. */
void recovery_link_changed(struct recovery *recovery);
void recovery_follow_settings(struct recovery *recovery);
void recovery_forgive(struct recovery *recovery);
void recovery_postpone(struct recovery *recovery, dldp_usec delay);

/* Whether the port, in whatever state, may answer a frame. */
static inline bool recovery_allows_answers(const struct recovery *recovery)
{
    const struct local *local = recovery->local;

    return local_is_running(local) || (local->state == DLDP_STATE_DISABLE &&
                                       local->link == DLDP_LINK_UP && !recovery->awaits_operator);
}

void recovery_send_probe(struct recovery *recovery);
void recovery_send_held_answer(struct recovery *recovery, struct peer *peer);

/* 'peer' is NULL if the table has no room for the sender. */
void recovery_on_probe(struct recovery *recovery, struct peer *peer,
                       const struct dldp_frame *frame);

/* A RecoverEcho that carries our digest. Returns whether the port must now leave Disable. */
bool recovery_on_echo(struct recovery *recovery, struct peer *peer, const struct dldp_frame *frame);

/* How long the link must stay proven before it is released. */
unsigned recovery_damping_s(const struct recovery *recovery);

#endif
