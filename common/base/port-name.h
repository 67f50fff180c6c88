/* What a port may be called. */
#ifndef COMMON_BASE_PORT_NAME_H
#define COMMON_BASE_PORT_NAME_H

#include <stdbool.h>

#define PORT_NAME_SIZE 16 /* IFNAMSIZ */

/* Whether 'name' could be a netdev's, and is safe in a key, a log, a terminal and a quoted nftables
 * string. */
#define PORT_NAME_RULE "1 to 15 printable ASCII characters, without spaces or / : \" * \\"
bool port_name_is_valid(const char *name);

#endif
