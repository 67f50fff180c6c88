/* The tables of CONFIG_DB that we read. */
#ifndef DLDPMGRD_SOURCE_H
#define DLDPMGRD_SOURCE_H

#include "common/redis/mirror.h"

/* Indexes into the mirror. */
enum { CFG_GLOBAL, CFG_PORTS, CFG_ACCEPT_KEYS, CFG_METADATA, CFG_SONIC_MARKER };

/* Passkeys keep only what validation needs. */
struct mirror *source_create(struct db *config_db,
                             void (*updated)(void *context, const struct mirror_update *update),
                             void *context);

#endif
