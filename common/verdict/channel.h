/* One connection of the verdict socket, at either end. It never waits. A message is a line:
 *
 *     hello SOURCE         (the answer is hello RUN)
 *     roster GENERATION [PORT[:PROTOCOL]...]...
 *     block GENERATION PORT REASON
 *     release GENERATION PORT
 *
 * Any other line is skipped, so that a later release can add some. */
#ifndef COMMON_VERDICT_CHANNEL_H
#define COMMON_VERDICT_CHANNEL_H

#include <event2/event.h>

#include "common/verdict/roster.h"

/* Whose claim the socket is. */
#define CHANNEL_SERVER "dldporchd"

struct channel;

struct channel_ops {
    /* These may be NULL, and must not destroy the channel. */
    void (*hello)(void *context, const char *source);
    void (*roster)(void *context, const struct roster *roster);
    void (*verdict)(void *context, const char *port, const struct verdict *verdict);
    /* The other end went, or fell too far behind. This must destroy the channel. It is called from
     * the event loop, never from within a send. */
    void (*broken)(void *context);
};

/* Takes 'fd', which must be non-blocking. 'ops' must be static. */
struct channel *channel_create(struct event_base *base, int fd, const struct channel_ops *ops,
                               void *context);
void channel_destroy(struct channel *channel);

void channel_send_hello(struct channel *channel, const char *source);
void channel_send_roster(struct channel *channel, const struct roster *roster);
void channel_send_verdict(struct channel *channel, const char *port, const struct verdict *verdict);

#endif
