#include "common/verdict/channel.h"

#include <errno.h>
#include <event2/buffer.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/port-name.h"

/* In each direction. It holds a roster and a verdict for each of 10,000 ports, twice over. */
#define QUEUE_BYTES_MAX ((size_t)2 << 20)
#define READS_PER_TURN 16

struct channel {
    int fd;
    const struct channel_ops *ops;
    void *context;
    struct event *readable;
    struct event *writable;
    struct evbuffer *in;
    struct evbuffer *out;
    bool failed;
};

static void take_line(struct channel *channel, char *line)
{
    const struct channel_ops *ops = channel->ops;
    const char *verb = strsep(&line, " ");

    if (!line)
        return;
    if (strcmp(verb, "hello") == 0) {
        if (ops->hello)
            ops->hello(channel->context, line);
        return;
    }

    generation_t generation = generation_parse(strsep(&line, " "));
    bool block = strcmp(verb, "block") == 0;
    if (!generation || !line)
        return;
    if (strcmp(verb, "roster") == 0) {
        struct roster roster = {generation, {0}};

        if (ops->roster && roster_ports_read(line, &roster.ports))
            ops->roster(channel->context, &roster);
        roster_clear(&roster);
    } else if (block || strcmp(verb, "release") == 0) {
        const char *port = strsep(&line, " ");
        struct verdict verdict = verdict_make(generation, block, line ? line : "");

        if (ops->verdict && port_name_is_valid(port))
            ops->verdict(channel->context, port, &verdict);
    }
}

static void on_readable(evutil_socket_t fd, short what, void *arg)
{
    struct channel *channel = arg;
    int result = 1;

    (void)what;
    for (int i = 0; i < READS_PER_TURN && result > 0; i++)
        result = evbuffer_read(channel->in, fd, -1);
    channel->failed |= result == 0 || (result < 0 && errno != EAGAIN && errno != EINTR);

    for (char *line; (line = evbuffer_readln(channel->in, NULL, EVBUFFER_EOL_LF)); free(line))
        take_line(channel, line);
    if (channel->failed || evbuffer_get_length(channel->in) > QUEUE_BYTES_MAX)
        channel->ops->broken(channel->context);
}

static void fail(struct channel *channel)
{
    channel->failed = true;
    event_active(channel->readable, EV_READ, 0);
}

static void flush(struct channel *channel)
{
    if (evbuffer_write(channel->out, channel->fd) < 0 && errno != EAGAIN && errno != EINTR)
        fail(channel);
    else if (evbuffer_get_length(channel->out))
        event_add(channel->writable, NULL);
}

static void on_writable(evutil_socket_t fd, short what, void *channel)
{
    (void)fd;
    (void)what;
    flush(channel);
}

static void PRINTF_FORMAT(2, 3) send_line(struct channel *channel, const char *format, ...)
{
    size_t queued = evbuffer_get_length(channel->out);
    va_list args;

    if (channel->failed || queued > QUEUE_BYTES_MAX) {
        fail(channel);
        return;
    }
    va_start(args, format);
    evbuffer_add_vprintf(channel->out, format, args);
    va_end(args);
    if (!queued)
        flush(channel);
}

void channel_send_hello(struct channel *channel, const char *source)
{
    send_line(channel, "hello %s\n", source);
}

void channel_send_roster(struct channel *channel, const struct roster *roster)
{
    char *names = roster_ports_text(&roster->ports);

    send_line(channel, "roster %s %s\n", generation_text(roster->generation).text, names);
    free(names);
}

void channel_send_verdict(struct channel *channel, const char *port, const struct verdict *verdict)
{
    struct generation_text generation = generation_text(verdict->generation);

    if (verdict->block)
        send_line(channel, "block %s %s %s\n", generation.text, port, verdict->reason);
    else if (verdict->generation)
        send_line(channel, "release %s %s\n", generation.text, port);
}

struct channel *channel_create(struct event_base *base, int fd, const struct channel_ops *ops,
                               void *context)
{
    struct channel *channel = xzalloc(sizeof *channel);

    *channel = (struct channel){
        .fd = fd,
        .ops = ops,
        .context = context,
        .readable = xcheck(event_new(base, fd, EV_READ | EV_PERSIST, on_readable, channel)),
        .writable = xcheck(event_new(base, fd, EV_WRITE, on_writable, channel)),
        .in = xcheck(evbuffer_new()),
        .out = xcheck(evbuffer_new()),
    };
    event_add(channel->readable, NULL);
    return channel;
}

void channel_destroy(struct channel *channel)
{
    if (!channel)
        return;
    event_free(channel->readable);
    event_free(channel->writable);
    evbuffer_free(channel->in);
    evbuffer_free(channel->out);
    close(channel->fd);
    free(channel);
}
