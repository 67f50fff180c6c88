/* The set of sessions. It owns the tools that they share, and passes each outside event to the
 * session that it concerns. */
#ifndef DLDPSYNCD_PORTS_H
#define DLDPSYNCD_PORTS_H

#include "dldpsyncd/session.h"

struct ports;

/* Needs CAP_NET_RAW. Logs and returns NULL on failure. Call before the event loop runs. */
struct ports *ports_create(struct daemon *daemon, struct report *report);
void ports_destroy(struct ports *ports);

/* name -> struct session */
const struct map *ports_sessions(const struct ports *ports);

/* Call before a port is added, with a roster that has it. The sessions take up the box's identity
 * when they are next configured. */
void ports_set_box(struct ports *ports, const struct box_view *box);

/* The last run withheld this port's key, so no port may send it. Call before any is added. */
void ports_keep_withholding(struct ports *ports, const char *name);

/* The arguments are session_create()'s. */
void ports_add(struct ports *ports, const char *name, const struct settings *settings,
               const struct saved_port *saved, const struct row *history);

/* Returns whether the port has gone. If it is still taking leave of its neighbour, call this again
 * when 'stopped' is called. */
bool ports_turn_off(struct ports *ports, const char *name);
void ports_watch_stops(struct ports *ports, void (*stopped)(void *context), void *context);

/* For a planned stop. No port may be added or configured afterwards. */
void ports_suspend(struct ports *ports);

#endif
