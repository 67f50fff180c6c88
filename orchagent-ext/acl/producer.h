/* The writing side of a SONiC producer table. A write is staged under "_<table>:<key>"; the
 * consumer moves it to "<table>:<key>" when it takes it. Nothing here waits or reports: whether a
 * write arrived is read from those keys. */
#ifndef ORCHAGENT_EXT_ACL_PRODUCER_H
#define ORCHAGENT_EXT_ACL_PRODUCER_H

#include "common/redis/db.h"

/* The consumer sees only the fields of this write, so give them all. */
void producer_set(struct db *db, const char *table, const char *key, const struct row *fields);

/* If a set follows before the consumer has taken this, it sees the set alone. */
void producer_delete(struct db *db, const char *table, const char *key);

/* Changes fields of the row that the consumer took, without telling it. Does nothing unless the row
 * still has 'expected'. */
void producer_amend(struct db *db, const char *table, const char *key, struct row_field expected,
                    const struct row *fields);

/* Tells the consumer again that there is something to take. */
void producer_wake(struct db *db, const char *table);

/* Asks orchagent to forget the MACs learnt on a port. It ignores one that is in no VLAN. */
void producer_flush_fdb(struct db *db, const char *port);

#endif
