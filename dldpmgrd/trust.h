/* When to believe CONFIG_DB. A wiped database is no order to turn DLDP off, and neither is one that
 * is half refilled. */
#ifndef DLDPMGRD_TRUST_H
#define DLDPMGRD_TRUST_H

#include "common/daemon/daemon.h"
#include "common/redis/mirror.h"
#include "dldpmgrd/entries.h"

struct trust;

struct trust_ops {
    /* CONFIG_DB is whole, and says what the operator wants. */
    void (*believed)(void *context, const struct mirror *config);
    /* It is not, so the last good entries stand. */
    void (*doubted)(void *context);
};

/* 'entries' and 'ops' must outlive it. Nothing is called until trust_start(). */
struct trust *trust_create(struct daemon *daemon, struct entries *entries,
                           const struct trust_ops *ops, void *context);
void trust_destroy(struct trust *trust);

/* Call once the entries are those of the last run. */
void trust_start(struct trust *trust);

#endif
