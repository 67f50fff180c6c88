/* Why a port is disabled, and what it takes to end that. Private to libudld.
 *
 * A Probe that lists us proves little: its sender may have last heard us three intervals ago. An
 * Echo is sent only just after hearing someone, and we can ask for one with RSY. */
#ifndef LIBUDLD_ERRDISABLE_H
#define LIBUDLD_ERRDISABLE_H

#include "libudld/types.h"

/* A zeroed struct with 'settings' is a port that is not disabled. */
struct errdisable {
    const struct udld_settings *settings;
    struct udld_verdict verdict;
    bool shut_by_operator;
    udld_usec released_at;

    enum { PROOF_NONE, PROOF_LISTED, PROOF_ECHOED } proof;
    udld_usec proof_since;
};

enum errdisable_step { ERRDISABLE_WAIT, ERRDISABLE_ASK, ERRDISABLE_DONE };

void errdisable_restore(struct errdisable *errdisable, const struct udld_verdict *saved,
                        udld_usec now);
void errdisable_begin(struct errdisable *errdisable, enum udld_reason reason, udld_usec now);
void errdisable_end(struct errdisable *errdisable, udld_usec now);

/* These end hybrid mode's wait when they should. */
void errdisable_follow_link(struct errdisable *errdisable, enum udld_link link);
void errdisable_follow_settings(struct errdisable *errdisable);

/* A frame lists us, and no neighbour speaks against a release. */
enum errdisable_step errdisable_on_listing(struct errdisable *errdisable, enum udld_opcode opcode,
                                           udld_usec now);
void errdisable_lose_proof(struct errdisable *errdisable);

unsigned errdisable_damping_s(const struct errdisable *errdisable);

#endif
