/* Asking the server what keyspace events cannot tell: whether it was flushed, and whether it sends
 * them at all. */
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/redis/db-private.h"

#define EVENTS_SETTING "notify-keyspace-events"

/* Keyspace events for generic, string and hash commands, and for expiry and eviction. */
#define EVENTS_NEEDED "Kg$hxe"

struct confirmation {
    struct db *db;
    db_reply_fn *done;
    void *context;
};

bool db_has_events(const struct db *db)
{
    return !db->no_events;
}

bool db_sees_flushes(const struct db *db)
{
    return !db->no_statistics;
}

const char *db_server_id(const struct db *db)
{
    return db->server_id;
}

bool db_row_is_from_snapshot(const struct db *db, const struct row *row)
{
    return row_get(row, SERVER_ID_FIELD) && !row_is(row, SERVER_ID_FIELD, db->server_id);
}

static void on_server_info(void *context, redisReply *reply)
{
    struct db *db = context;
    const char *found =
        reply && reply->type == REDIS_REPLY_STRING ? strstr(reply->str, "run_id:") : NULL;

    copy_text(db->server_id, sizeof db->server_id, found ? found + strlen("run_id:") : "");
    db->server_id[strcspn(db->server_id, "\r\n")] = '\0';
}

void db_identify_server(struct db *db)
{
    db_optional_command(db, on_server_info, db, 2, (const char *[]){"INFO", "server"});
}

static unsigned long long count_flushes(const char *statistics)
{
    static const char *const labels[] = {
        "cmdstat_flushdb:calls=", "cmdstat_flushall:calls=", "cmdstat_swapdb:calls="};
    unsigned long long total = 0;

    for (size_t i = 0; i < ARRAY_SIZE(labels); i++) {
        const char *found = strstr(statistics, labels[i]);

        if (found)
            total += strtoull(found + strlen(labels[i]), NULL, 10);
    }
    return total;
}

static void on_statistics(void *context, redisReply *reply)
{
    struct confirmation request = *(struct confirmation *)context;
    struct db *db = request.db;
    bool flushed = false;

    free(context);
    if (reply && reply->type == REDIS_REPLY_STRING) {
        unsigned long long flushes = count_flushes(reply->str);

        flushed = flushes != db->flushes;
        db->flushes = flushes;
        db->no_statistics = false;
    } else if (reply && !db->no_statistics) {
        log_warning("%s refuses INFO, so a flush would go unnoticed; reading it every second",
                    db->address.name);
        db->no_statistics = true;
    }

    request.done(request.context, flushed ? NULL : reply);
    if (reply && (flushed || db->state == DB_CONNECTING))
        db_reset_clients(db);
}

void db_confirm_unflushed(struct db *db, db_reply_fn *done, void *context)
{
    struct confirmation *request = xzalloc(sizeof *request);

    *request = (struct confirmation){db, done, context};
    db_optional_command(db, on_statistics, request, 2, (const char *[]){"INFO", "commandstats"});
}

static void on_audited(void *context, redisReply *reply)
{
    struct db *db = context;

    (void)reply;
    db->auditing = false;
}

static void set_has_events(struct db *db, bool has_events)
{
    if (!has_events && !db->no_events)
        log_warning("%s sends no keyspace notifications that we can rely on, and will not be "
                    "reconfigured; reading it every second instead. Set " EVENTS_SETTING " to AKE",
                    db->address.name);
    /* Whatever changed since the last poll was never announced. */
    if (has_events && db->no_events)
        db_events_missed(db);
    db->no_events = !has_events;
    db_confirm_unflushed(db, on_audited, db);
}

static void on_events_enabled(void *context, redisReply *reply)
{
    struct db *db = context;
    bool enabled = reply && reply->type == REDIS_REPLY_STATUS;

    if (!reply) {
        db->auditing = false;
        return;
    }
    if (enabled) {
        log_notice("%s had keyspace notifications off; turned them on", db->address.name);
        /* The setting is the whole server's, so its other readers may never see that it was off. */
        db_optional_command(db, NULL, NULL, 3, (const char *[]){"PUBLISH", RESYNC_CHANNEL, ""});
    }
    set_has_events(db, enabled);
}

static bool has_needed_events(const char *flags)
{
    return strspn(EVENTS_NEEDED, flags) == strlen(EVENTS_NEEDED) ||
           (strchr(flags, 'K') && strchr(flags, 'A'));
}

static void on_events_setting(void *context, redisReply *reply)
{
    struct db *db = context;

    if (!reply) {
        db->auditing = false;
    } else if (reply->type != REDIS_REPLY_ARRAY || reply->elements != 2 ||
               !reply->element[1]->str) {
        set_has_events(db, false);
    } else if (has_needed_events(reply->element[1]->str)) {
        set_has_events(db, true);
    } else {
        char *flags = xasprintf("%s" EVENTS_NEEDED, reply->element[1]->str);

        db_optional_command(db, on_events_enabled, db, 4,
                            (const char *[]){"CONFIG", "SET", EVENTS_SETTING, flags});
        free(flags);
    }
}

void db_audit(struct db *db)
{
    db->auditing = true;
    if (map_count(&db->key_patterns))
        db_optional_command(db, on_events_setting, db, 3,
                            (const char *[]){"CONFIG", "GET", EVENTS_SETTING});
    else
        db_confirm_unflushed(db, on_audited, db);
}
