/* APPL_DB's settings in, sessions out. */
#ifndef DLDPSYNCD_APPL_H
#define DLDPSYNCD_APPL_H

#include "dldpsyncd/ports.h"

struct appl;

/* Call before the event loop runs. It starts the report once the first ports have started. */
struct appl *appl_create(struct daemon *daemon, struct ports *ports, struct report *report);
void appl_destroy(struct appl *appl);

bool appl_is_applied(const struct appl *appl);

/* Takes no more changes. */
void appl_stop(struct appl *appl);

#endif
