/* Asking a neighbour's kernel to return a frame, and judging what comes back. docs/reflector.md
 * says what that proves. */
#ifndef LIBDLDP_REFLECTION_H
#define LIBDLDP_REFLECTION_H

#include "libdldp/quality.h"
#include "libdldp/terms.h"

struct reflection {
    struct local *local;
    const struct peers *peers;
    const struct terms *terms;
    const struct quality *quality;
    uint64_t seed;
    uint64_t serial; /* Of the last request. Its nonce is this, plus the seed. */
};

/* Notes what a frame from the peer's daemon says about its kernel. */
void reflection_learn(struct reflection *reflection, struct peer *peer,
                      const struct dldp_frame *frame);

/* Whether an answer from the peer's kernel would count. */
bool reflection_is_usable(const struct reflection *reflection, const struct peer *peer);

/* Adds a request for return to 'frame', if an answer would count. */
void reflection_request(struct reflection *reflection, struct peer *peer, struct dldp_frame *frame);

/* The same for a Probe to a silent peer. A NIC leaves our group when the daemon dies, and a
 * switch's punt path may take nothing else, so these try both the group and the peer's own MAC. */
void reflection_request_either_way(struct reflection *reflection, struct peer *peer,
                                   struct dldp_frame *frame);

/* The same for an Advertisement, and a neighbour whose kernel has yet to show that it answers. The
 * question so costs no frame. */
void reflection_try_unproven(struct reflection *reflection, struct dldp_frame *frame);

/* The neighbour that a Returned frame vouches for, or NULL. A request is answered only once. */
struct peer *reflection_accept(struct reflection *reflection, const struct dldp_frame *frame);

/* No kernel counts until its daemon has been heard again. */
void reflection_forget(struct reflection *reflection);

void reflection_postpone(struct peer *peer, dldp_usec delay);

#endif
