/* The Redis tables that we serve, and whether they are current. */
#ifndef DLDPSNMPD_SOURCE_H
#define DLDPSNMPD_SOURCE_H

#include "common/base/map.h"
#include "common/base/port-name.h"
#include "common/daemon/daemon.h"
#include "common/settings/settings.h"

struct source;

enum source_table {
    SOURCE_PORTS,
    SOURCE_NEIGHBORS,
    SOURCE_HISTORIES,
    SOURCE_CONFIGURED_PORTS, /* Only their admin_mode. */
    SOURCE_SONIC_PORTS,
};

/* Free it with free(), after the databases are closed. */
struct source *source_create(struct daemon *daemon, void (*changed)(void *context), void *context);

/* name -> struct row. The last that we read, which may be stale. */
const struct map *source_rows(const struct source *source, enum source_table table);

/* Finds the port that a row of SOURCE_NEIGHBORS belongs to. */
bool source_port_of(const struct source *source, const char *neighbor, char port[PORT_NAME_SIZE]);

/* The global settings that are in force. */
struct settings source_settings(const struct source *source);

/* These can turn false with the mere passing of time, without a call of 'changed'. */
bool source_has_settings(const struct source *source);
bool source_has_states(const struct source *source);

/* Whether the states were written to this run of Redis, though perhaps not lately. */
bool source_states_are_whole(const struct source *source);

#endif
