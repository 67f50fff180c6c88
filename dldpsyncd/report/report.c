#include "dldpsyncd/report/report.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/base/timer.h"
#include "dldpsyncd/report/rows.h"

/* However fast the wire makes a port change, Redis hears of it this often. A block never waits. */
#define REPORT_SPACING (250 * MILLISECOND)
#define REPORT_BURST 20

#define SURVEY_PERIOD SECOND
#define TRIM_AFTER_REPORTS 256

/* Each survey writes a share of the counters, so that no write is long. */
#define COUNTER_TURNS 4

struct port_report {
    struct report *report;
    const struct port_view *view;
    TAILQ_ENTRY(port_report) in_ports;
    unsigned counter_turn;
    struct diag_report diag;

    TAILQ_ENTRY(port_report) in_waiting;
    bool waiting;
    usec_t debt;

    /* As last written. */
    bool blocked;
    char *warnings; /* Their names; NULL if none. */
    char *neighbor_keys;

    struct alarm alarm;
    struct history history;
    bool history_changed;
};

struct report {
    bool on_sonic;
    struct rows rows;
    struct publisher *counters;
    const struct box_view *box;
    struct survey survey; /* The last one. */

    TAILQ_HEAD(, port_report) ports;
    TAILQ_HEAD(, port_report) waiting;
    struct timer render_timer;
    struct timer survey_timer;
    unsigned ports_added;
    unsigned counter_turn;
    unsigned untrimmed_reports;
};

#define FOR_EACH_PORT(port, report)                                                                \
    for (struct port_report *port = TAILQ_FIRST(&(report)->ports); port;                           \
         port = TAILQ_NEXT(port, in_ports))

/* Returns whether it differs from the last. */
static bool gather_diag(struct port_report *port, usec_t now)
{
    struct diag_report diag;

    port->view->diagnose(port->view, &diag, now);
    /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): the padding is zeroed. */
    if (memcmp(&diag, &port->diag, sizeof diag) == 0)
        return false;
    memcpy(&port->diag, &diag, sizeof diag);
    return true;
}

/* The port of ours whose answers arrive on 'port' instead. */
static const char *find_crossed(const struct port_report *port)
{
    if (!diag_has(&port->diag, SEEN_STRAY_ECHO))
        return NULL;
    FOR_EACH_PORT (other, port->report) {
        if (!memcmp(other->view->status->address, port->diag.stray_address, PORT_ADDRESS_LEN))
            return other->view->name;
    }
    return NULL;
}

/* Those of the box are logged once for all ports. */
static void log_new_warnings(struct port_report *port, const struct warnings *warnings)
{
    struct warnings box;

    if (warnings_gravest(warnings)->priority == LOG_DEBUG || (!warnings->count && !port->warnings))
        return;
    warnings_of_box(&port->report->survey, &box);
    for (const struct warning *each = warnings->all; each < warnings->all + warnings->count;
         each++) {
        if (each->priority != LOG_DEBUG && !warning_is_named(each, port->warnings) &&
            strcmp(each->name, warnings_gravest(&box)->name) != 0)
            alarm_log(&port->alarm, each->priority, "%s: %s", each->name, each->detail);
    }
    free(port->warnings);
    port->warnings = warnings->count ? xcheck(strdup(warnings_names(warnings).text)) : NULL;
}

static void render(struct port_report *port)
{
    struct report *report = port->report;

    TAILQ_REMOVE(&report->waiting, port, in_waiting);
    port->waiting = false;
    report->untrimmed_reports++;
    gather_diag(port, monotonic_now());

    struct warnings warnings;
    struct facts facts = {port->view, &port->diag, find_crossed(port), &report->survey};
    warnings_of_port(&facts, &warnings);
    log_new_warnings(port, &warnings);
    rows_set_port(&report->rows, &facts, &warnings, port->alarm.since);
    rows_set_neighbors(&report->rows, port->view, &port->neighbor_keys);
    if (port->history_changed)
        rows_set_history(&report->rows, port->view->name, &port->history);
    port->history_changed = false;
    port->blocked = port->view->status->blocked;
}

static void on_render_timer(void *context)
{
    struct report *report = context;
    usec_t now = monotonic_now();

    for (struct port_report *port = TAILQ_FIRST(&report->waiting), *next; port; port = next) {
        next = TAILQ_NEXT(port, in_waiting);
        if ((port->view->status->blocked && !port->blocked) ||
            rate_allows(&port->debt, REPORT_SPACING, REPORT_BURST, now))
            render(port);
    }
    if (!TAILQ_EMPTY(&report->waiting))
        timer_start(&report->render_timer, REPORT_SPACING);
}

void report_later(struct port_report *port)
{
    if (!port->waiting)
        TAILQ_INSERT_TAIL(&port->report->waiting, port, in_waiting);
    port->waiting = true;
    /* In the loop's next turn, so that the frames of this one go first. */
    timer_start(&port->report->render_timer, 0);
}

void report_flush(struct report *report)
{
    while (!TAILQ_EMPTY(&report->waiting))
        render(TAILQ_FIRST(&report->waiting));
}

void report_status(struct port_report *port, const struct port_status *before)
{
    struct transition transition;

    if (alarm_on_change(&port->alarm, before, &transition)) {
        transition.wall_time = port->alarm.since + port->report->rows.wall_offset;
        history_add(&port->history, &transition);
        port->history_changed = true;
    }
    report_later(port);
}

void report_debug(struct port_report *port, const char *text)
{
    alarm_debug(&port->alarm, text);
}

void report_backdate(struct port_report *port, uint64_t since_s)
{
    usec_t since = (usec_t)since_s * SECOND - port->report->rows.wall_offset;

    if (since < port->alarm.since)
        port->alarm.since = port->alarm.down_since = since;
}

void report_counters(struct port_report *port)
{
    struct row row = {0};

    monitor_counters(port->view->monitor, &row);
    row_add_uint(&row, "send_errors", port->view->send_errors);
    publisher_set(port->report->counters, 0, port->view->name, &row);
}

struct port_report *report_add_port(struct report *report, const struct port_view *view,
                                    const struct row *history)
{
    struct port_report *port = xzalloc(sizeof *port);

    port->report = report;
    port->view = port->alarm.view = view;
    port->counter_turn = report->ports_added++ % COUNTER_TURNS;
    history_read(&port->history, history);
    TAILQ_INSERT_TAIL(&report->ports, port, in_ports);
    return port;
}

void report_remove_port(struct port_report *port, bool withdraw)
{
    struct report *report = port->report;

    if (withdraw) {
        rows_remove_port(&report->rows, port->view->name, port->neighbor_keys);
        publisher_remove(report->counters, 0, port->view->name);
    }
    if (port->waiting)
        TAILQ_REMOVE(&report->waiting, port, in_waiting);
    TAILQ_REMOVE(&report->ports, port, in_ports);
    history_clear(&port->history);
    free(port->neighbor_keys);
    free(port->warnings);
    free(port);
}

static void report_all_later(struct report *report)
{
    FOR_EACH_PORT (port, report)
        report_later(port);
}

/* Times are kept on the monotonic clock. If the wall clock is stepped, those that we published move
 * with it, so that ages stay right. */
static void follow_wall_clock(struct report *report)
{
    usec_t offset = wall_clock_now() - monotonic_now();

    if (llabs(offset - report->rows.wall_offset) < SECOND)
        return;
    report->rows.wall_offset = offset;
    report_all_later(report);
}

void report_box(struct report *report, const struct box_view *box)
{
    report->box = box;
    follow_wall_clock(report);
    rows_set_box(&report->rows, box, &report->survey);
}

/* Writing many rows at once takes more memory than the ports themselves. */
static void give_memory_back(struct report *report)
{
    if (report->untrimmed_reports < TRIM_AFTER_REPORTS || report_is_writing(report))
        return;
    report->untrimmed_reports = 0;
    malloc_trim(0);
}

static void take_survey(struct report *report, const struct survey *survey)
{
    struct warnings before;
    struct warnings after;

    warnings_of_box(&report->survey, &before);
    warnings_of_box(survey, &after);

    const struct warning *old_warning = warnings_gravest(&before);
    const struct warning *new_warning = warnings_gravest(&after);
    if (*new_warning->name && strcmp(new_warning->detail, old_warning->detail) != 0)
        log_message(new_warning->priority, "%s: %s", new_warning->name, new_warning->detail);
    if (survey_heard_nothing(survey) != survey_heard_nothing(&report->survey) ||
        survey_suspects_policer(survey) != survey_suspects_policer(&report->survey) ||
        survey->mass_failure != report->survey.mass_failure)
        report_all_later(report);
    if (strcmp(new_warning->detail, old_warning->detail) != 0 ||
        survey_pps_needed(survey) != survey_pps_needed(&report->survey) ||
        survey->pps_budget != report->survey.pps_budget)
        rows_set_box(&report->rows, report->box, survey);
    report->survey = *survey;
}

/* Observations fade and arrive without any change of state, so they are looked at periodically. */
static void on_survey_timer(void *context)
{
    struct report *report = context;
    usec_t now = monotonic_now();
    struct survey survey = {.mass_failure = device_has_mass_failure(report->box->device)};

    survey_set_budgets(&survey, &report->box->settings, report->on_sonic);
    timer_start(&report->survey_timer, SURVEY_PERIOD - now % SURVEY_PERIOD);
    follow_wall_clock(report);
    give_memory_back(report);
    FOR_EACH_PORT (port, report) {
        if (gather_diag(port, now))
            report_later(port);
        survey_add(&survey, port->view, &port->diag);
        if (port->counter_turn == report->counter_turn)
            report_counters(port);
    }
    report->counter_turn = (report->counter_turn + 1) % COUNTER_TURNS;
    take_survey(report, &survey);
}

void report_start(struct report *report)
{
    report_flush(report);
    publisher_start(report->rows.publisher);
    publisher_start(report->counters);
    timer_start(&report->survey_timer, SURVEY_PERIOD - monotonic_now() % SURVEY_PERIOD);
}

bool report_is_writing(const struct report *report)
{
    return publisher_is_busy(report->rows.publisher);
}

struct report *report_create(struct daemon *daemon)
{
    static const char *const counters[] = {COUNTERS_TABLE};
    struct report *report = xzalloc(sizeof *report);

    report->on_sonic = daemon->platform == PLATFORM_SONIC;
    rows_init(&report->rows, daemon_db(daemon, STATE_DB));
    report->counters = publisher_create(daemon_db(daemon, COUNTERS_DB),
                                        &(struct publisher_spec){counters, 1, .by_field = true});
    TAILQ_INIT(&report->ports);
    TAILQ_INIT(&report->waiting);
    timer_init(&report->render_timer, daemon->base, on_render_timer, report);
    timer_init(&report->survey_timer, daemon->base, on_survey_timer, report);
    return report;
}

void report_destroy(struct report *report)
{
    timer_destroy(&report->render_timer);
    timer_destroy(&report->survey_timer);
    free(report);
}
