#include "orchagent-ext/results.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/base/timer.h"
#include "common/redis/publisher.h"

/* The socket is quicker than STATE_DB. A result waits this long for its verdict to appear there, so
 * that a reader who sees the one can read the other. */
#define RECORD_PATIENCE SECOND

/* What the back ends read, put together. */
struct summary {
    enum outcome outcome;
    char backends[96];
    char error[256];
    char warning[32];
    char warning_detail[256];
    char still_used_by[512];
    char punt[16];
    bool punt_kept;
};

/* As last published. */
struct port {
    bool pending;
    bool failed;
    char warning[sizeof((struct summary *)NULL)->warning];
    char *still_used_by;
};

struct results {
    struct results_sources sources;
    struct publisher *publisher;
    bool started;
    struct map ports;   /* name -> struct port */
    struct map stale;   /* Names to publish. */
    struct map waiting; /* Those that wait for STATE_DB. */
    struct timer publish_soon;
    struct timer patience;
};

static void append(char *list, size_t size, const char *separator, const char *item)
{
    size_t len = strlen(list);

    if (item && item[0])
        snprintf(list + len, size - len, "%s%s", len ? separator : "", item);
}

/* The first warning stands. */
static void warn(struct summary *summary, const char *warning, const char *detail)
{
    if (!warning || summary->warning[0])
        return;
    copy_text(summary->warning, sizeof summary->warning, warning);
    copy_text(summary->warning_detail, sizeof summary->warning_detail, detail ? detail : "");
}

static void summarise(const struct results *results, const char *name, struct summary *summary)
{
    struct backend_reading readings[BACKENDS_MAX];
    size_t count = enforcer_read_back(results->sources.enforcer, name, readings);
    const char *unsaved = store_problem(results->sources.store);

    for (size_t i = 0; i < count; i++) {
        const struct reading *reading = &readings[i].reading;

        if (reading->outcome == OUTCOME_FAILED && summary->outcome != OUTCOME_FAILED)
            snprintf(summary->error, sizeof summary->error, "%s: %s", readings[i].backend,
                     reading->error);
        if (reading->outcome > summary->outcome)
            summary->outcome = reading->outcome;
        append(summary->backends, sizeof summary->backends, " ", readings[i].backend);
        append(summary->still_used_by, sizeof summary->still_used_by, "; ", reading->still_used_by);
        append(summary->punt, sizeof summary->punt, " ", reading->punt);
        summary->punt_kept |= reading->punt_kept;
        warn(summary, reading->warning, reading->warning_detail);
    }
    warn(summary, unsaved ? "ledger_unsaved" : NULL, unsaved);
}

static void log_changes(const char *name, struct port *port, const char *goal,
                        const struct summary *summary)
{
    if (summary->outcome == OUTCOME_FAILED && !port->failed)
        log_error("%s: should be %s, but that failed (%s); retrying", name, goal, summary->error);
    else if (summary->outcome == OUTCOME_DONE && port->failed)
        log_notice("%s: is %s now", name, goal);
    port->pending = summary->outcome == OUTCOME_PENDING;
    if (!port->pending)
        port->failed = summary->outcome == OUTCOME_FAILED;

    /* The store logs its own trouble, once for all ports. */
    if (summary->warning[0] && strcmp(summary->warning, port->warning) != 0 &&
        strcmp(summary->warning, "ledger_unsaved") != 0)
        log_warning("%s: %s: %s", name, summary->warning, summary->warning_detail);
    copy_text(port->warning, sizeof port->warning, summary->warning);

    if (summary->still_used_by[0] && strcmp(summary->still_used_by, port->still_used_by) != 0)
        log_error("%s: is blocked, but still used by %s; that traffic is lost", name,
                  summary->still_used_by);
    free(port->still_used_by);
    port->still_used_by = xstrdup(summary->still_used_by);
}

static void free_port(void *value)
{
    struct port *port = value;

    if (port)
        free(port->still_used_by);
    free(port);
}

static void publish(struct results *results, const char *name)
{
    const struct verdict *verdict = ledger_verdict(results->sources.ledger, name);
    struct port *port = map_get(&results->ports, name);
    struct summary summary = {0};
    struct row row = {0};

    if (!verdict) {
        free_port(map_remove(&results->ports, name));
        publisher_remove(results->publisher, 0, name);
        return;
    }
    if (!port) {
        map_put(&results->ports, name, port = xzalloc(sizeof *port));
        port->still_used_by = xstrdup("");
    }

    const char *goal = verdict->block ? "blocked" : "forwarding";
    const char *const statuses[] = {
        [OUTCOME_DONE] = goal, [OUTCOME_PENDING] = "pending", [OUTCOME_FAILED] = "failed"};
    summarise(results, name, &summary);
    log_changes(name, port, goal, &summary);

    row_add(&row, "status", statuses[summary.outcome]);
    row_add(&row, "error", summary.error);
    row_add_bool(&row, "held", verdict->block && intake_is_unjudged(results->sources.intake, name));
    row_add_bool(&row, "dldp_down", verdict->block);
    row_add(&row, "reason", verdict->reason);
    row_add(&row, "generation", generation_text(verdict->generation).text);
    row_add(&row, "backends", summary.backends);
    row_add(&row, "warning", summary.warning);
    row_add(&row, "warning_detail", summary.warning_detail);
    row_add(&row, "still_used_by", summary.still_used_by);
    row_add(&row, "punt", summary.punt);
    row_add_bool(&row, "punt_kept", summary.punt_kept);
    row_add(&row, "run", intake_run(results->sources.intake));
    publisher_set(results->publisher, 0, name, &row);
}

static void publish_stale(void *context)
{
    struct results *results = context;
    struct map names = map_take(&results->stale);

    MAP_FOR_EACH (node, &names) {
        if (results->started && intake_record_lags(results->sources.intake, node->key)) {
            if (!map_count(&results->waiting))
                timer_start(&results->patience, RECORD_PATIENCE);
            map_add(&results->waiting, node->key);
        } else {
            map_remove(&results->waiting, node->key);
            publish(results, node->key);
        }
    }
    map_clear(&names, NULL);

    if (!results->started && intake_has_read_record(results->sources.intake)) {
        results->started = true;
        publisher_start(results->publisher);
    }
}

static void publish_waiting(void *context)
{
    struct results *results = context;

    MAP_FOR_EACH (node, &results->waiting)
        publish(results, node->key);
    map_clear(&results->waiting, NULL);
}

void results_refresh(struct results *results, const char *port)
{
    if (port) {
        map_add(&results->stale, port);
    } else {
        MAP_FOR_EACH (node, &results->sources.ledger->entries)
            map_add(&results->stale, node->key);
    }
    timer_soon(&results->publish_soon);
}

bool results_are_final(const struct results *results)
{
    MAP_FOR_EACH (node, &results->ports) {
        const struct port *port = node->value;

        if (port->pending)
            return false;
    }
    return results->started && !map_count(&results->stale) && !map_count(&results->waiting);
}

struct results *results_create(struct db *state_db, const struct results_sources *sources)
{
    static const char *const tables[] = {STATE_ENFORCE_TABLE};
    struct results *results = xzalloc(sizeof *results);

    results->sources = *sources;
    results->publisher = publisher_create(
        state_db, &(struct publisher_spec){tables, ARRAY_SIZE(tables), .stamped_tables = 1});
    timer_init(&results->publish_soon, db_event_base(state_db), publish_stale, results);
    timer_init(&results->patience, db_event_base(state_db), publish_waiting, results);
    results_refresh(results, NULL);
    return results;
}

void results_destroy(struct results *results)
{
    if (!results)
        return;
    timer_destroy(&results->publish_soon);
    timer_destroy(&results->patience);
    map_clear(&results->ports, free_port);
    map_clear(&results->stale, NULL);
    map_clear(&results->waiting, NULL);
    free(results);
}
