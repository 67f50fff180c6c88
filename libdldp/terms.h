/* What we and our peers have agreed on: whether frames carry the trailer, and the fast rate.
 * docs/extensions.md gives the rules. */
#ifndef LIBDLDP_TERMS_H
#define LIBDLDP_TERMS_H

#include "libdldp/keyring.h"
#include "libdldp/peers.h"

struct terms {
    struct local *local;
    struct peers *peers;
    const struct keyring *keyring;
    bool extended;
    unsigned rate_ms;   /* The fast rate in force, or 0. */
    dldp_usec names_at; /* The next frame from then on carries our names. */
};

enum terms_change { TERMS_SAME, TERMS_CHANGED, TERMS_TO_ANNOUNCE };

/* Notes what an accepted frame says about its sender. */
void terms_learn(struct terms *terms, struct peer *peer, const struct dldp_frame *frame);

/* Says our side of them in a frame that is about to leave. */
void terms_declare(struct terms *terms, struct dldp_frame *frame);

/* Decides anew, from the settings and the peers. */
enum terms_change terms_update(struct terms *terms);

/* Call when a setting that they rest on has changed. */
void terms_follow_settings(struct terms *terms);

/* Times 'peer' by its classic interval until its next frame. Returns whether it was fast. */
bool terms_suspend_rate(struct terms *terms, struct peer *peer);

/* Its kernel has answered, and will do so as fast as its daemon last said that it would send. */
void terms_resume_rate(struct terms *terms, struct peer *peer);

/* A kernel cannot compute an HMAC, so under hmac-sha256 anyone on the path could answer for it. */
static inline bool terms_allow_reflection(const struct terms *terms)
{
    return terms->extended && !terms->keyring->uses_hmac && local_is_running(terms->local);
}

void terms_forget(struct terms *terms);

#endif
