/* Our nftables table, "netdev dldp". It does the filtering, and it is dldporchd's only memory: what
 * a later run needs to know is in its sets. Every name given here must pass port_name_is_valid().
 */
#ifndef ORCHAGENT_EXT_KERNEL_FILTER_H
#define ORCHAGENT_EXT_KERNEL_FILTER_H

#include <event2/event.h>

#include "common/base/map.h"

enum filter_set {
    FILTER_PORTS,   /* Every DLDP port. */
    FILTER_BLOCKED, /* Those that pass DLDP frames and nothing else. */
    FILTER_DORMANT, /* Those whose link mode we changed, and must change back. */
    FILTER_SET_COUNT
};

/* Sets of port names. */
struct filter_contents {
    struct map sets[FILTER_SET_COUNT];
    struct map hooked; /* The ports whose netdev exists. */
};

struct filter;

/* 'tampered' is called when another program changes or deletes the table. */
struct filter *filter_create(struct event_base *base, void (*tampered)(void *context),
                             void *context);
void filter_destroy(struct filter *filter);

/* Fills the sets from the kernel. Without a table they stay empty. */
void filter_read(struct filter *filter, struct filter_contents *contents);

/* Replaces the table in one transaction. With no ports, there is no table. Returns NULL, or an
 * error that is valid until the next call. */
const char *filter_replace(struct filter *filter, const struct filter_contents *contents);

/* Much faster, and enough while the hooked netdevs stay the same. On false, replace the table. */
bool filter_update(struct filter *filter, const struct filter_contents *add,
                   const struct filter_contents *remove);

void filter_contents_clear(struct filter_contents *contents);

#endif
