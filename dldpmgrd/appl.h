/* Writing APPL_DB. It is also our memory: after a restart, the last good settings come from there.
 */
#ifndef DLDPMGRD_APPL_H
#define DLDPMGRD_APPL_H

#include "common/redis/db.h"
#include "dldpmgrd/entries.h"
#include "dldpmgrd/identity.h"

struct appl;

/* Fills 'entries' and 'identity' from what an earlier run left, if anything, and then calls
 * 'restored'. They must outlive the result, which is released with free(). */
struct appl *appl_create(struct db *appl_db, struct entries *entries, struct identity *identity,
                         void (*restored)(void *context), void *context);

/* Publishes the global entry and the admitted ports, and withdraws the others. */
void appl_publish(struct appl *appl);

/* In this run, or in one that we found in APPL_DB. */
bool appl_has_published(const struct appl *appl);
bool appl_is_busy(const struct appl *appl);

#endif
