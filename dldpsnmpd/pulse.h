/* Whether a mirror can be believed now. It keeps its last copy whatever becomes of the server, and
 * the server keeps the rows whatever becomes of their writer. The database owns the pulse. */
#ifndef DLDPSNMPD_PULSE_H
#define DLDPSNMPD_PULSE_H

#include "common/redis/db.h"

struct pulse;

/* 'writer' is the daemon that must be at work too, or NULL. It must be static. */
struct pulse *pulse_create(struct db *db, const char *writer);

/* Call this on each update of the mirror. */
void pulse_note_update(struct pulse *pulse);

bool pulse_is_good(const struct pulse *pulse);

#endif
