/* What a port may be called. */
#ifndef COMMON_BASE_PORT_NAME_H
#define COMMON_BASE_PORT_NAME_H

#include "common/base/map.h"

#define PORT_NAME_SIZE 16 /* IFNAMSIZ */

/* Whether 'name' could be a netdev's, and is safe in a key, a log, a terminal and a quoted nftables
 * string. */
#define PORT_NAME_RULE "1 to 15 printable ASCII characters, without spaces or / : \" * \\"
bool port_name_is_valid(const char *name);

/* A set of names as one text, separated by spaces. The caller frees it. */
char *port_names_join(const struct map *names);

/* Adds the names in 'text' to the set. Fails if 'text' is NULL, or holds anything else. */
bool port_names_split(const char *text, struct map *names);

#endif
