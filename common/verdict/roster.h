/* A roster: every port that runs a protocol. Only one that is newer than a port's verdict, and
 * lacks the port, says that it is off. */
#ifndef COMMON_VERDICT_ROSTER_H
#define COMMON_VERDICT_ROSTER_H

#include "common/base/frames.h"
#include "common/verdict/verdict.h"

/* A zeroed struct is no roster. */
struct roster {
    generation_t generation;
    struct map ports; /* Its keys are the names. */
};

/* A bit for each protocol that the port may speak. A bare key has PROTOCOLS_DEFAULT. */
unsigned roster_protocols(const struct map *ports, const char *port);
void roster_put(struct map *ports, const char *port, unsigned protocols);

/* A set of protocols as "dldp:udld", and back. A name that we do not know is skipped. */
struct protocols_text {
    char text[8 * PROTOCOL_COUNT];
};
struct protocols_text protocols_text(unsigned protocols);
unsigned protocols_parse(const char *text);

/* Words such as "eth0 eth1:udld eth2:dldp:udld". The caller frees the text. Reading fails if 'text'
 * is NULL, or holds anything else. */
char *roster_ports_text(const struct map *ports);
bool roster_ports_read(const char *text, struct map *ports);

/* In the fields `ports` and `generation`. 'row' may be NULL. */
void roster_to_row(const struct roster *roster, struct row *row);
struct roster roster_from_row(const struct row *row);
void roster_clear(struct roster *roster);

#endif
