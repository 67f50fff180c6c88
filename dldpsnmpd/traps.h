/* Which traps are owed. They come from each port's history, so no block is too short for one. */
#ifndef DLDPSNMPD_TRAPS_H
#define DLDPSNMPD_TRAPS_H

#include "dldpsnmpd/mib.h"

/* Zero the rest. */
struct traps {
    const struct source *source;
    void (*send)(void *context, enum mib_trap trap, const char *port);
    void *context;

    /* Private. */
    struct map ports;
    bool has_begun;
};

/* Sends those for what has happened since the last call. The first sends one for each port that is
 * in Disable. */
void traps_send_news(struct traps *traps);

void traps_clear(struct traps *traps);

#endif
