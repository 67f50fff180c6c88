/* Our nftables table, "netdev dldp". Every name given here must pass port_name_is_valid(). */
#ifndef ORCHAGENT_EXT_FILTER_TABLE_H
#define ORCHAGENT_EXT_FILTER_TABLE_H

#include <event2/event.h>

#include "common/base/map.h"

#define TABLE_PORTS_SET "ports"
#define TABLE_BLOCKED_SET "blocked"

/* Sets of port names. */
struct table_contents {
    struct map ports;
    struct map blocked;
    struct map hooked; /* The ports whose netdev exists. */
};

struct table;

/* 'tampered' is called when another program changes or deletes the table. Logs and returns NULL if
 * the kernel has no nftables. */
struct table *table_create(struct event_base *base, void (*tampered)(void *context), void *context);
void table_destroy(struct table *table);

/* Replaces the table in one transaction. With no ports, there is no table. Returns NULL, or an
 * error that is valid until the next call. */
const char *table_replace(struct table *table, const struct table_contents *contents);
void table_contents_clear(struct table_contents *contents);

/* Much faster, and enough while the hooked netdevs stay the same. On false, replace the table. */
void table_queue_block(struct table *table, const char *port, bool blocked);
bool table_commit_blocks(struct table *table);

/* Asks the kernel. */
bool table_blocks(struct table *table, const char *port);

/* Adds the names in one of the kernel's sets, and returns whether it exists. Call it only after
 * table_create() has succeeded. */
bool table_read_set(const char *set, struct map *names);

#endif
