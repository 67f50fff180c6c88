/* Frames that bear our own identity: ours come back, or those of a twin, which is another port with
 * the same configuration.
 *
 * A twin's frames can equal ours in every byte. So while we hear our identity we send from an
 * alias, a random source MAC, and a frame that bears the alias can only be ours. Under hmac-sha256
 * the token says as much, and none is used. */
#ifndef LIBDLDP_SELF_H
#define LIBDLDP_SELF_H

#include "libdldp/keyring.h"
#include "libdldp/peers.h"

struct self {
    const struct local *local;
    const struct peers *peers;
    const struct keyring *keyring;
    uint8_t alias[DLDP_MAC_LEN];
    dldp_usec watch_until;   /* The alias is used until then. */
    dldp_usec settled_at;    /* By then, what we sent before the alias has come back. */
    dldp_usec loop_at;       /* From then on, a frame of ours means a loop. */
    dldp_usec excused_until; /* A neighbour is expected, so our frames are no sign of one. */
};

enum origin {
    ORIGIN_US,
    ORIGIN_TWIN,
    ORIGIN_EITHER,    /* The next frames will tell. */
    ORIGIN_LIKELY_US, /* Beside a two-way neighbour, where it decides nothing. */
    ORIGIN_RECORDING
};

enum loop_finding { LOOP_NOTHING_NEW, LOOP_SUSPECTED, LOOP_FOUND };

void self_choose_alias(struct self *self, uint64_t seed);
bool self_uses_alias(const struct self *self);

/* For an authentic frame with our identity. */
enum origin self_trace(struct self *self, const struct dldp_frame *frame);

/* Follows self_trace(). A loop is our own frames, and nobody else's for as long as any neighbour
 * would need to make itself heard. */
enum loop_finding self_seek_loop(struct self *self, enum origin origin);

/* A neighbour is expected within 'duration'. */
void self_excuse(struct self *self, dldp_usec duration);
void self_postpone(struct self *self, dldp_usec delay);

#endif
