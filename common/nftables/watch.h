/* Notices when another program changes our nftables table, as a firewall's `flush ruleset` does. */
#ifndef COMMON_NFTABLES_WATCH_H
#define COMMON_NFTABLES_WATCH_H

#include <event2/event.h>

struct table_watch;

/* 'table' names a netdev table, and must be static. Logs and returns NULL on failure. */
struct table_watch *table_watch_create(struct event_base *base, const char *table,
                                       void (*changed)(void *context), void *context);
void table_watch_destroy(struct table_watch *watch);

/* Call right after each transaction of our own. */
void table_watch_skip_own_change(struct table_watch *watch);

#endif
