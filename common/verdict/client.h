/* The sending end of the verdict socket. It never waits, keeps connecting, and after each
 * connection sends all that it was last told. Its memory is bounded by the number of ports. */
#ifndef COMMON_VERDICT_CLIENT_H
#define COMMON_VERDICT_CLIENT_H

#include <event2/event.h>

#include "common/verdict/roster.h"

struct verdict_client;

/* What dldporchd's ledger holds for a port: told for each port on connecting, and when it changes
 * other than by our word. */
typedef void verdict_heard_fn(void *context, const char *port, const struct verdict *verdict);

/* 'source' names the STATE_DB that we write, as db_address_text() does. dldporchd listens only to
 * the writer of the one that it reads. */
struct verdict_client *verdict_client_create(struct event_base *base, const char *source,
                                             verdict_heard_fn *heard, void *context);
void verdict_client_destroy(struct verdict_client *client);

/* Whether 'run', which may be NULL, names the last server that answered. It says so before it tells
 * any verdict. */
bool verdict_client_has_met(const struct verdict_client *client, const char *run);

/* These copy their argument, and write at once if they can. A roster also makes the client forget
 * the verdicts of the ports that it lacks. */
void verdict_client_send(struct verdict_client *client, const char *port,
                         const struct verdict *verdict);
void verdict_client_send_roster(struct verdict_client *client, const struct roster *roster);

#endif
