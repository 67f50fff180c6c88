/* STATE_DB as this process found it. */
#ifndef DLDPSYNCD_SAVED_STATE_H
#define DLDPSYNCD_SAVED_STATE_H

#include "common/redis/db.h"
#include "dldpsyncd/report/saved.h"

struct saved_state;

/* Call before the event loop runs. 'loaded' is called once. */
struct saved_state *saved_state_create(struct db *state_db, void (*loaded)(void *context),
                                       void *context);
void saved_state_destroy(struct saved_state *saved);

bool saved_state_is_loaded(const struct saved_state *saved);

/* Its keys are the ports that had a row. */
const struct map *saved_state_ports(const struct saved_state *saved);

/* A port without rows has a past too: one of which nothing is known. */
struct saved_port saved_state_port(const struct saved_state *saved, const char *name);

/* NULL if there is none. It is valid until saved_state_forget(). */
const struct row *saved_state_history(const struct saved_state *saved, const char *name);
void saved_state_forget(struct saved_state *saved);

#endif
