#include "common/verdict/client.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/timer.h"
#include "common/verdict/channel.h"
#include "common/verdict/claim.h"

#define RECONNECT_DELAY (100 * MILLISECOND)

struct verdict_client {
    struct event_base *base;
    char *source;
    verdict_heard_fn *heard;
    void *context;
    struct channel *channel; /* NULL while there is no connection. */
    struct timer reconnect;
    struct generation_text server_run;
    struct roster roster;
    struct map verdicts; /* port -> struct verdict */
};

static void on_hello(void *context, const char *run)
{
    struct verdict_client *client = context;

    copy_text(client->server_run.text, sizeof client->server_run.text, run);
}

static void on_verdict(void *context, const char *port, const struct verdict *verdict)
{
    struct verdict_client *client = context;

    client->heard(client->context, port, verdict);
}

static void on_broken(void *context)
{
    struct verdict_client *client = context;

    channel_destroy(client->channel);
    client->channel = NULL;
    timer_start(&client->reconnect, RECONNECT_DELAY);
}

static void reconnect(void *context)
{
    static const struct channel_ops ops = {
        .hello = on_hello, .verdict = on_verdict, .broken = on_broken};
    struct verdict_client *client = context;
    int fd = claim_connect(CHANNEL_SERVER);

    if (fd < 0) {
        timer_start(&client->reconnect, RECONNECT_DELAY);
        return;
    }
    client->channel = channel_create(client->base, fd, &ops, client);
    channel_send_hello(client->channel, client->source);
    if (client->roster.generation)
        channel_send_roster(client->channel, &client->roster);
    MAP_FOR_EACH (node, &client->verdicts)
        channel_send_verdict(client->channel, node->key, node->value);
}

void verdict_client_send(struct verdict_client *client, const char *port,
                         const struct verdict *verdict)
{
    struct verdict *copy = map_get(&client->verdicts, port);

    if (client->channel)
        channel_send_verdict(client->channel, port, verdict);
    if (!copy)
        map_put(&client->verdicts, port, copy = xzalloc(sizeof *copy));
    *copy = *verdict;
}

void verdict_client_send_roster(struct verdict_client *client, const struct roster *roster)
{
    roster_clear(&client->roster);
    client->roster.generation = roster->generation;
    MAP_FOR_EACH (node, &roster->ports)
        map_put(&client->roster.ports, node->key, node->value);
    if (client->channel)
        channel_send_roster(client->channel, roster);

    MAP_FOR_EACH (node, &client->verdicts) {
        const struct verdict *verdict = node->value;

        if (!map_contains(&roster->ports, node->key))
            free(map_remove(&client->verdicts, node->key));
        /* A restored verdict is older than the last roster, which may have lacked its port. */
        else if (client->channel && verdict->block)
            channel_send_verdict(client->channel, node->key, verdict);
    }
}

bool verdict_client_has_met(const struct verdict_client *client, const char *run)
{
    return run && run[0] && strcmp(run, client->server_run.text) == 0;
}

struct verdict_client *verdict_client_create(struct event_base *base, const char *source,
                                             verdict_heard_fn *heard, void *context)
{
    struct verdict_client *client = xzalloc(sizeof *client);

    *client = (struct verdict_client){base, xstrdup(source), heard, .context = context};
    timer_init(&client->reconnect, base, reconnect, client);
    timer_soon(&client->reconnect);
    return client;
}

void verdict_client_destroy(struct verdict_client *client)
{
    if (!client)
        return;
    channel_destroy(client->channel);
    timer_destroy(&client->reconnect);
    roster_clear(&client->roster);
    map_clear(&client->verdicts, free);
    free(client->source);
    free(client);
}
