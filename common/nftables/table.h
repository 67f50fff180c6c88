/* An nftables table of the netdev family that one module owns whole. Its name must be static. */
#ifndef COMMON_NFTABLES_TABLE_H
#define COMMON_NFTABLES_TABLE_H

#include <event2/event.h>

#include "common/base/map.h"
#include "common/nftables/elements.h"

struct nft_table;

/* 'tampered' is called when another program changes or deletes the table. Logs and returns NULL if
 * the kernel has no nftables. */
struct nft_table *nft_table_create(struct event_base *base, const char *name,
                                   void (*tampered)(void *context), void *context);

/* Leaves the kernel's table as it is. */
void nft_table_destroy(struct nft_table *table);

/* Replaces the table in one transaction. 'body' is what stands between its braces; if that is
 * empty, there is no table. Returns NULL, or an error that is valid until the next call. */
const char *nft_table_replace(struct nft_table *table, const char *body);

/* The quick way to change its sets. The table owns the result. */
struct elements *nft_table_elements(struct nft_table *table);

/* Call these only after some nft_table_create() has succeeded. */

/* Adds the names in one of the kernel's sets, and returns whether it exists. */
bool nft_read_set(const char *table, const char *set, struct map *names);

/* Tries a chain on "ingress" or "egress" without installing it. The kernel loads the modules that
 * the rules need. */
bool nft_would_take(const char *hook, const char *rules);

/* Linux has one from 5.16, if it was built with it. The first call takes some milliseconds. */
bool nft_has_egress_hook(void);

#endif
