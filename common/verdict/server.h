/* The receiving end of the verdict socket. */
#ifndef COMMON_VERDICT_SERVER_H
#define COMMON_VERDICT_SERVER_H

#include "common/verdict/claim.h"
#include "common/verdict/roster.h"

struct verdict_server;

struct verdict_server_ops {
    /* A client has come, and should be told every verdict that stands. */
    void (*greeted)(void *context);
    void (*roster)(void *context, const struct roster *roster);
    void (*verdict)(void *context, const char *port, const struct verdict *verdict);
};

/* Only a client that names the same 'source' is heard. 'ops' must be static. */
struct verdict_server *verdict_server_create(struct event_base *base, struct claim *claim,
                                             const char *source,
                                             const struct verdict_server_ops *ops, void *context);
void verdict_server_destroy(struct verdict_server *server);

/* Names this run of the server, to its clients too. */
const char *verdict_server_run(const struct verdict_server *server);

void verdict_server_tell(struct verdict_server *server, const char *port,
                         const struct verdict *verdict);

#endif
