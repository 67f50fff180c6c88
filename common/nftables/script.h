/* Pieces of a table's text. Every name given here must pass port_name_is_valid(). */
#ifndef COMMON_NFTABLES_SCRIPT_H
#define COMMON_NFTABLES_SCRIPT_H

#include <stdio.h>

#include "common/base/map.h"

void script_write_name_set(FILE *out, const char *set, const struct map *names);

/* Opens the chain "<hook><number><suffix>" on as many netdevs from 'first' on as one chain can
 * take. Returns the first that is left for the next chain, or NULL. */
const struct map_node *script_begin_chain(FILE *out, const char *hook, unsigned number,
                                          const char *suffix, const struct map_node *first,
                                          int priority);

#endif
