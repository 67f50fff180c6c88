#include "dldpsyncd/sensors/asic.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/base/port-name.h"
#include "common/redis/fetch.h"

#define NAME_MAP "COUNTERS_PORT_NAME_MAP"

enum { UNICAST, NON_UNICAST, ERRORS, FIELD_COUNT };

struct asic_errors {
    struct db *db;
    const struct map *ports;
    error_counts_fn *counted;
    void *context;
    unsigned ticks;
    size_t unanswered;
};

struct question {
    struct asic_errors *errors;
    char port[PORT_NAME_SIZE];
};

static bool read_count(const redisReply *reply, size_t field, uint64_t *count)
{
    const redisReply *value = reply->element[field];

    return value->type == REDIS_REPLY_STRING && parse_uint(value->str, INT64_MAX, count);
}

static void on_counters(void *context, redisReply *reply)
{
    struct question *question = context;
    struct asic_errors *errors = question->errors;
    struct error_counts counts = {0};
    uint64_t non_unicast = 0;

    errors->unanswered--;
    if (reply && reply->type == REDIS_REPLY_ARRAY && reply->elements == FIELD_COUNT &&
        read_count(reply, UNICAST, &counts.good) && read_count(reply, ERRORS, &counts.damaged)) {
        if (read_count(reply, NON_UNICAST, &non_unicast))
            counts.good += non_unicast;
        errors->counted(errors->context, question->port, &counts);
    }
    free(question);
}

static void ask(struct asic_errors *errors, const char *port, const char *object)
{
    struct question *question = xzalloc(sizeof *question);
    char key[64];

    question->errors = errors;
    copy_text(question->port, sizeof question->port, port);
    snprintf(key, sizeof key, "COUNTERS%c%s", db_address(errors->db)->separator, object);
    errors->unanswered++;
    DB_COMMAND(errors->db, on_counters, question, "HMGET", key, "SAI_PORT_STAT_IF_IN_UCAST_PKTS",
               "SAI_PORT_STAT_IF_IN_NON_UCAST_PKTS", "SAI_PORT_STAT_IF_IN_ERRORS");
}

/* It is read each time, as a breakout or a restart of swss gives ports new objects. */
static void on_name_map(void *context, const char *key, struct row *row)
{
    struct asic_errors *errors = context;

    (void)key;
    ROW_FOR_EACH (field, row) {
        if (map_get(errors->ports, field.name))
            ask(errors, field.name, field.value);
    }
}

static void on_tick(void *context)
{
    struct asic_errors *errors = context;

    if (++errors->ticks % (ERRORS_PERIOD / SECOND) == 0 && !errors->unanswered &&
        map_count(errors->ports))
        fetch_row(errors->db, NAME_MAP, KEY_HASH, on_name_map, errors);
}

void asic_errors_watch(struct db *counters_db, const struct map *ports, error_counts_fn *counted,
                       void *context)
{
    static const struct db_client_ops ops = {.tick = on_tick, .destroy = free};
    struct asic_errors *errors = xzalloc(sizeof *errors);

    *errors = (struct asic_errors){counters_db, ports, counted, context};
    db_add_client(counters_db, &ops, errors);
}
