#include "orchagent-ext/acl/producer.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

static void add_to_set(struct db *db, const char *table, const char *suffix, const char *key)
{
    char *set = xasprintf("%s%s", table, suffix);

    DB_COMMAND(db, NULL, NULL, "SADD", set, key);
    free(set);
}

void producer_wake(struct db *db, const char *table)
{
    char *channel = xasprintf("%s_CHANNEL@%d", table, db_address(db)->id);

    DB_COMMAND(db, NULL, NULL, "PUBLISH", channel, "G");
    free(channel);
}

/* NULL 'fields' deletes. SONiC's library skips the wake-up for a key that is queued already; a
 * spare one makes the consumer pop nothing, and saves us a script. */
static void enqueue(struct db *db, const char *table, const char *key, const struct row *fields)
{
    char *staged = xasprintf("_%s%c%s", table, db_address(db)->separator, key);

    DB_COMMAND(db, NULL, NULL, "MULTI");
    add_to_set(db, table, "_KEY_SET", key);
    if (fields) {
        db_write_row(db, staged, fields);
    } else {
        add_to_set(db, table, "_DEL_SET", key);
        DB_COMMAND(db, NULL, NULL, "DEL", staged);
    }
    producer_wake(db, table);
    DB_COMMAND(db, NULL, NULL, "EXEC");
    free(staged);
}

void producer_set(struct db *db, const char *table, const char *key, const struct row *fields)
{
    enqueue(db, table, key, fields);
}

void producer_delete(struct db *db, const char *table, const char *key)
{
    enqueue(db, table, key, NULL);
}

void producer_amend(struct db *db, const char *table, const char *key, struct row_field expected,
                    const struct row *fields)
{
    static const char script[] = "if redis.call('HGET', KEYS[1], ARGV[1]) == ARGV[2] then "
                                 "redis.call('HSET', KEYS[1], unpack(ARGV, 3)) end";
    char *taken = xasprintf("%s%c%s", table, db_address(db)->separator, key);
    const char *head[] = {"EVAL", script, "1", taken, expected.name, expected.value};
    const char **argv = xzalloc(sizeof head + 2 * fields->count * sizeof *argv);
    size_t argc = ARRAY_SIZE(head);

    memcpy(argv, head, sizeof head);
    ROW_FOR_EACH (field, fields) {
        argv[argc++] = field.name;
        argv[argc++] = field.value;
    }
    db_command(db, NULL, NULL, argc, argv);
    free(argv);
    free(taken);
}

void producer_flush_fdb(struct db *db, const char *port)
{
    json_t *request = json_pack("[s, s]", "PORT", port);
    char *text = xcheck(json_dumps(request, JSON_COMPACT));

    DB_COMMAND(db, NULL, NULL, "PUBLISH", "FLUSHFDBREQUEST", text);
    free(text);
    json_decref(request);
}
