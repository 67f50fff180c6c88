#include "common/verdict/server.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/log.h"
#include "common/verdict/channel.h"

/* One lasts. The others are twins that knock, and connections that a client has given up. */
#define CLIENTS_MAX 8

struct client {
    struct verdict_server *server;
    struct channel *channel; /* NULL in a free slot. */
    bool greeted;
};

struct verdict_server {
    struct event_base *base;
    struct claim *claim;
    char *source;
    struct generation_text run;
    const struct verdict_server_ops *ops;
    void *context;
    struct client clients[CLIENTS_MAX];
    usec_t log_debt;
};

static void on_hello(void *context, const char *source)
{
    struct client *client = context;
    struct verdict_server *server = client->server;

    client->greeted = strcmp(source, server->source) == 0;
    if (client->greeted) {
        channel_send_hello(client->channel, server->run.text);
        server->ops->greeted(server->context);
    } else if (rate_allows(&server->log_debt, 60 * SECOND, 3, monotonic_now())) {
        log_warning("ignoring a dldpsyncd whose STATE_DB is %s; ours is %s", safe_text(source).text,
                    server->source);
    }
}

static void on_roster(void *context, const struct roster *roster)
{
    const struct client *client = context;

    if (client->greeted)
        client->server->ops->roster(client->server->context, roster);
}

static void on_verdict(void *context, const char *port, const struct verdict *verdict)
{
    const struct client *client = context;

    if (client->greeted)
        client->server->ops->verdict(client->server->context, port, verdict);
}

static void on_broken(void *context)
{
    struct client *client = context;

    channel_destroy(client->channel);
    *client = (struct client){0};
}

static void on_accepted(void *context, int fd)
{
    static const struct channel_ops ops = {on_hello, on_roster, on_verdict, on_broken};
    struct verdict_server *server = context;

    for (struct client *client = server->clients; client < server->clients + CLIENTS_MAX;
         client++) {
        if (!client->channel) {
            *client =
                (struct client){server, channel_create(server->base, fd, &ops, client), false};
            return;
        }
    }
    close(fd);
}

void verdict_server_tell(struct verdict_server *server, const char *port,
                         const struct verdict *verdict)
{
    for (size_t i = 0; i < CLIENTS_MAX; i++) {
        if (server->clients[i].greeted)
            channel_send_verdict(server->clients[i].channel, port, verdict);
    }
}

const char *verdict_server_run(const struct verdict_server *server)
{
    return server->run.text;
}

struct verdict_server *verdict_server_create(struct event_base *base, struct claim *claim,
                                             const char *source,
                                             const struct verdict_server_ops *ops, void *context)
{
    struct verdict_server *server = xzalloc(sizeof *server);

    *server = (struct verdict_server){
        base, claim, xstrdup(source), generation_text(generation_next()), ops, .context = context};
    claim_serve(claim, on_accepted, server);
    return server;
}

void verdict_server_destroy(struct verdict_server *server)
{
    if (!server)
        return;
    claim_serve(server->claim, NULL, NULL);
    for (size_t i = 0; i < CLIENTS_MAX; i++)
        channel_destroy(server->clients[i].channel);
    free(server->source);
    free(server);
}
