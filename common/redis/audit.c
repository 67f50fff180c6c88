#include "common/redis/audit.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/tables.h"

#define EVENTS_SETTING "notify-keyspace-events"

/* Keyspace events for generic, string and hash commands, and for expiry and eviction. */
#define EVENTS_NEEDED "Kg$hxe"

struct audit {
    struct connection *connection;
    const char *name;
    const struct audit_ops *ops;
    void *context;

    char server_id[48];
    bool running;
    bool is_first; /* On this connection. */
    bool no_events;
    bool no_statistics;
    unsigned long long flushes;
    unsigned long long swaps;
};

struct confirmation {
    struct audit *audit;
    db_reply_fn *done;
    void *context;
};

/* A server may have been told to refuse any of these questions. */
#define ASK(audit, done, context, ...)                                                             \
    connection_send((audit)->connection, FATAL_IF_NOT_NOW, done, context, WORDS(__VA_ARGS__))

static void on_server_info(void *context, redisReply *reply)
{
    struct audit *audit = context;
    const char *found =
        reply && reply->type == REDIS_REPLY_STRING ? strstr(reply->str, "run_id:") : NULL;

    copy_text(audit->server_id, sizeof audit->server_id, found ? found + strlen("run_id:") : "");
    audit->server_id[strcspn(audit->server_id, "\r\n")] = '\0';
}

static unsigned long long count_calls(const char *statistics, const char *label)
{
    const char *found = strstr(statistics, label);

    return found ? strtoull(found + strlen(label), NULL, 10) : 0;
}

static void on_statistics(void *context, redisReply *reply)
{
    struct confirmation request = *(struct confirmation *)context;
    struct audit *audit = request.audit;
    bool flushed = false;
    bool swapped = false;

    free(context);
    if (reply && reply->type == REDIS_REPLY_STRING) {
        unsigned long long flushes = count_calls(reply->str, "cmdstat_flushdb:calls=") +
                                     count_calls(reply->str, "cmdstat_flushall:calls=");
        unsigned long long swaps = count_calls(reply->str, "cmdstat_swapdb:calls=");

        flushed = flushes != audit->flushes;
        swapped = swaps != audit->swaps;
        audit->flushes = flushes;
        audit->swaps = swaps;
        audit->no_statistics = false;
    } else if (reply && !audit->no_statistics) {
        log_warning("%s refuses INFO, so a flush would go unnoticed; reading it every second",
                    audit->name);
        audit->no_statistics = true;
    }

    request.done(request.context, flushed || swapped ? NULL : reply);
    if (reply && audit->is_first) {
        audit->is_first = false;
        audit->ops->begun(audit->context);
    } else if (swapped) {
        audit->ops->swapped(audit->context);
    } else if (flushed) {
        audit->ops->flushed(audit->context);
    }
}

void audit_confirm_unflushed(struct audit *audit, db_reply_fn *done, void *context)
{
    struct confirmation *request = xzalloc(sizeof *request);

    *request = (struct confirmation){audit, done, context};
    ASK(audit, on_statistics, request, "INFO", "commandstats");
}

static void on_audited(void *context, redisReply *reply)
{
    struct audit *audit = context;

    (void)reply;
    audit->running = false;
}

static void set_has_events(struct audit *audit, bool has_events)
{
    if (!has_events && !audit->no_events)
        log_warning("%s sends no keyspace notifications that we can rely on, and will not be "
                    "reconfigured; reading it every second instead. Set " EVENTS_SETTING " to AKE",
                    audit->name);
    /* Whatever changed since the last poll was never announced. */
    if (has_events && audit->no_events)
        audit->ops->events_missed(audit->context);
    audit->no_events = !has_events;
    audit_confirm_unflushed(audit, on_audited, audit);
}

static void on_events_enabled(void *context, redisReply *reply)
{
    struct audit *audit = context;
    bool enabled = reply && reply->type == REDIS_REPLY_STATUS;

    if (!reply) {
        audit->running = false;
        return;
    }
    if (enabled) {
        log_notice("%s had keyspace notifications off; turned them on", audit->name);
        /* The setting is the whole server's, so its other readers may never see that it was off. */
        ASK(audit, NULL, NULL, "PUBLISH", RESYNC_CHANNEL, "");
    }
    set_has_events(audit, enabled);
}

static bool has_needed_events(const char *flags)
{
    return strspn(EVENTS_NEEDED, flags) == strlen(EVENTS_NEEDED) ||
           (strchr(flags, 'K') && strchr(flags, 'A'));
}

static void on_events_setting(void *context, redisReply *reply)
{
    struct audit *audit = context;

    if (!reply) {
        audit->running = false;
    } else if (reply->type != REDIS_REPLY_ARRAY || reply->elements != 2 ||
               !reply->element[1]->str) {
        set_has_events(audit, false);
    } else if (has_needed_events(reply->element[1]->str)) {
        set_has_events(audit, true);
    } else {
        char *flags = xasprintf("%s" EVENTS_NEEDED, reply->element[1]->str);

        ASK(audit, on_events_enabled, audit, "CONFIG", "SET", EVENTS_SETTING, flags);
        free(flags);
    }
}

bool audit_repeat(struct audit *audit)
{
    if (audit->running)
        return false;
    audit->running = true;
    if (connection_watches_keys(audit->connection))
        ASK(audit, on_events_setting, audit, "CONFIG", "GET", EVENTS_SETTING);
    else
        audit_confirm_unflushed(audit, on_audited, audit);
    return true;
}

void audit_begin(struct audit *audit)
{
    audit->is_first = true;
    ASK(audit, on_server_info, audit, "INFO", "server");
    audit_repeat(audit);
}

struct audit *audit_create(struct connection *connection, const char *name,
                           const struct audit_ops *ops, void *context)
{
    struct audit *audit = xzalloc(sizeof *audit);

    *audit = (struct audit){connection, name, ops, context};
    return audit;
}

const char *audit_server_id(const struct audit *audit)
{
    return audit->server_id;
}

bool audit_has_events(const struct audit *audit)
{
    return !audit->no_events;
}

bool audit_sees_flushes(const struct audit *audit)
{
    return !audit->no_statistics;
}
