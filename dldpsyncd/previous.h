/* STATE_DB as this process found it. */
#ifndef DLDPSYNCD_PREVIOUS_H
#define DLDPSYNCD_PREVIOUS_H

#include "dldpsyncd/session.h"

struct previous;

/* Call before the event loop runs. 'loaded' is called once. */
struct previous *previous_create(struct db *state_db, void (*loaded)(void *context), void *context);
void previous_destroy(struct previous *previous);

bool previous_is_loaded(const struct previous *previous);

/* Its keys are the ports that had a row. */
const struct map *previous_ports(const struct previous *previous);

/* A port without rows has a past too: one of which nothing is known. The result is valid until
 * previous_forget(). */
struct session_past previous_find(const struct previous *previous, const char *name);
void previous_forget(struct previous *previous);

#endif
