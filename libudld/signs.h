/* What a port has heard apart from its neighbours, for a diagnosis. Private to libudld. */
#ifndef LIBUDLD_SIGNS_H
#define LIBUDLD_SIGNS_H

#include "libudld/neighbors.h"

enum sign { SIGN_BAD_FRAME, SIGN_LOOP, SIGN_TWIN, SIGN_NO_ROOM, SIGN_COUNT };

/* Begin with a zeroed struct. */
struct signs {
    udld_usec fade_at[SIGN_COUNT];
    bool peer_left; /* The last neighbour said goodbye. */
};

/* It lasts for as long as a neighbour at this interval would. Returns whether it is new. */
bool signs_note(struct signs *signs, enum sign sign, unsigned interval_s, udld_usec now);

void signs_report(const struct signs *signs, const struct neighbors *neighbors, bool disabled,
                  struct udld_evidence *evidence, udld_usec now);

#endif
