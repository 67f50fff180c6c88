/* Replay protection for hmac-sha256.
 *
 * Each frame carries a token: the sender's clock plus an offset drawn at random when it started.
 * It also repeats the latest token of each port that the sender hears. Finding a recent token of
 * our own in a frame proves, by our clock alone, that the frame is recent and meant for this port.
 * The sender's rising token then rules out repeats within that window. */
#ifndef LIBDLDP_WIRE_REPLAY_H
#define LIBDLDP_WIRE_REPLAY_H

#include "libdldp/wire/frame.h"

struct replay_guard;

enum replay_verdict {
    REPLAY_FRESH,
    REPLAY_UNPROVEN, /* Old, or from a sender that has not heard us lately. */
    REPLAY_REPEATED
};

/* 'seed' must be random, and never used for another guard. Release the guard with free(). */
struct replay_guard *replay_create(uint64_t seed);

/* Adds our token, and our acknowledgements after any that 'ext' already holds. */
void replay_stamp(struct replay_guard *guard, struct dldp_extension *ext, usec_t now);

/* 'window' is how old the acknowledged token of ours may be. Remembers a fresh frame. */
enum replay_verdict replay_check(struct replay_guard *guard, const struct dldp_frame *frame,
                                 usec_t window, usec_t now);

/* Whether we issued 'token' within 'window'. */
bool replay_is_ours(const struct replay_guard *guard, uint64_t token, usec_t window, usec_t now);

#endif
