/* STATE_DB. Rows are rendered after the frames have gone, and only for ports that changed. */
#include <malloc.h>
#include <stdlib.h>

#include "common/base/tables.h"
#include "dldpsyncd/syncd.h"

enum { PORTS, NEIGHBORS, HISTORIES, GLOBAL };

/* However fast the wire makes a port change, Redis hears of it this often. A block never waits. */
#define REPORT_SPACING (250 * MILLISECOND)
#define REPORT_BURST 20

#define SURVEY_PERIOD SECOND
#define TRIM_AFTER_REPORTS 256

static uint64_t unix_time(const struct syncd *syncd, usec_t monotonic)
{
    usec_t wall = monotonic + syncd->wall_offset;

    return wall > 0 ? (uint64_t)(wall / SECOND) : 0;
}

static const char *link_word(const struct session *session)
{
    const struct link *link = links_find(session->syncd->links, session->name);

    if (!link)
        return "absent";
    if (!link->admin_up)
        return "admin_down";
    return link->carrier ? "up" : "no_carrier";
}

static void add_evidence(const struct session *session, struct row *row)
{
    const struct dldp_evidence *evidence = &session->evidence;
    const struct session *crossed = warning_crossed_with(session);
    const char *peer_auth_mode = "";

    if (evidence->auth_mismatch)
        peer_auth_mode = evidence->peer_auth_mode == DLDP_AUTH_MODE_COUNT
                             ? "unknown"
                             : setting_word(SETTING_AUTH_MODE, evidence->peer_auth_mode);
    row_add(row, "heard", evidence->heard.known ? remote_text(&evidence->heard).text : "");
    row_add_bool(row, "stray_echoes", evidence->stray_echo);
    row_add(row, "crossed_with", crossed ? crossed->name : "");
    row_add_uint(row, "peer_interval", evidence->peer_interval_s);
    row_add(row, "peer_auth_mode", peer_auth_mode);
    row_add_bool(row, "peer_left", evidence->peer_left);
}

static void publish_port(struct session *session)
{
    const struct dldp_status *status = &session->status;
    struct saved_port saved = {status->verdict, session->verdict_known,
                               unix_time(session->syncd, session->since)};
    struct warning warning;
    struct row row = {0};

    warning_update(session, &warning);
    row_add(&row, "state", dldp_state_name(status->state));
    row_add_bool(&row, "dldp_down", status->blocked);
    row_add(&row, "warning", warning.name);
    row_add(&row, "warning_detail", warning.detail);
    row_add_uint(&row, "port_id", session->settings.identity.port_id);
    row_add(&row, "link", link_word(session));
    row_add_uint(&row, "interval_ms", status->interval_ms);
    row_add_bool(&row, "extended", status->extended);
    row_add_uint(&row, "damping", status->damping_s);
    saved_port_write(&saved, &row);
    add_evidence(session, &row);
    publisher_set(session->syncd->state, PORTS, session->name, &row);
    session->reported_blocked = status->blocked;
}

static char *neighbor_key(const struct session *session, const struct dldp_identity *identity)
{
    char separator = db_address(daemon_db(&session->syncd->daemon, STATE_DB))->separator;

    return xasprintf("%s%c%s%c%u", session->name, separator, mac_text(identity->bridge_mac).text,
                     separator, identity->port_id);
}

static void publish_neighbors(struct session *session, const struct dldp_neighbor *neighbors,
                              size_t count)
{
    struct publisher *state = session->syncd->state;

    for (size_t old = 0; old < session->reported_neighbor_count; old++) {
        size_t i = 0;

        while (i < count &&
               !dldp_identity_equal(&neighbors[i].identity, &session->reported_neighbors[old]))
            i++;
        if (i == count) {
            char *key = neighbor_key(session, &session->reported_neighbors[old]);

            publisher_remove(state, NEIGHBORS, key);
            free(key);
        }
    }

    for (size_t i = 0; i < count; i++) {
        char *key = neighbor_key(session, &neighbors[i].identity);
        struct row row = {0};

        row_add(&row, "state", dldp_neighbor_state_name(neighbors[i].state));
        row_add_uint(&row, "since", unix_time(session->syncd, neighbors[i].since));
        row_add(&row, "host", neighbors[i].names.host);
        row_add(&row, "port", neighbors[i].names.port);
        row_add_bool(&row, "extensions", neighbors[i].extensions);
        row_add_uint(&row, "interval_ms", neighbors[i].interval_ms);
        publisher_set(state, NEIGHBORS, key, &row);
        session->reported_neighbors[i] = neighbors[i].identity;
        free(key);
    }
    session->reported_neighbor_count = count;
}

static void report(struct session *session)
{
    struct dldp_neighbor neighbors[DLDP_NEIGHBORS_MAX];

    TAILQ_REMOVE(&session->syncd->unreported, session, in_unreported);
    session->unreported = false;
    session->syncd->untrimmed_reports++;
    publish_port(session);
    publish_neighbors(session, neighbors, dldp_port_get_neighbors(session->port, neighbors));
    if (session->history_changed) {
        struct row row = {0};

        history_write(&session->history, &row);
        publisher_set(session->syncd->state, HISTORIES, session->name, &row);
        session->history_changed = false;
    }
}

static void on_report_timer(void *context)
{
    struct syncd *syncd = context;
    usec_t now = monotonic_now();

    sender_flush(syncd->sender);
    for (struct session *session = TAILQ_FIRST(&syncd->unreported), *next; session;
         session = next) {
        next = TAILQ_NEXT(session, in_unreported);
        if ((session->status.blocked && !session->reported_blocked) ||
            rate_allows(&session->report_debt, REPORT_SPACING, REPORT_BURST, now))
            report(session);
    }
    if (!TAILQ_EMPTY(&syncd->unreported))
        timer_start(&syncd->report_timer, REPORT_SPACING);
}

void report_later(struct session *session)
{
    if (!session->unreported)
        TAILQ_INSERT_TAIL(&session->syncd->unreported, session, in_unreported);
    session->unreported = true;
    timer_soon(&session->syncd->report_timer);
}

/* Renders every waiting row now, whatever the rate. */
void report_flush(struct syncd *syncd)
{
    while (!TAILQ_EMPTY(&syncd->unreported))
        report(TAILQ_FIRST(&syncd->unreported));
}

void report_withdraw(struct session *session)
{
    publish_neighbors(session, NULL, 0);
    publisher_remove(session->syncd->state, PORTS, session->name);
    publisher_remove(session->syncd->state, HISTORIES, session->name);
    publisher_remove(session->syncd->counters, 0, session->name);
}

void report_box(struct syncd *syncd)
{
    struct warning warning;
    struct row row = {0};

    warning_of_box(syncd, &warning);
    row_add(&row, "bridge_mac", mac_text(syncd->bridge_mac).text);
    row_add(&row, "warning", warning.name);
    row_add(&row, "warning_detail", warning.detail);
    row_add_uint(&row, "pps_needed", syncd->box.pps_needed);
    row_add_uint(&row, "pps_budget", syncd->box.pps_budget);
    publisher_set(syncd->state, GLOBAL, GLOBAL_KEY, &row);
}

/* Times are kept on the monotonic clock. If the wall clock is stepped, those that we published move
 * with it, so that ages stay right. */
static void follow_wall_clock(struct syncd *syncd)
{
    usec_t offset = wall_clock_now() - monotonic_now();

    if (llabs(offset - syncd->wall_offset) < SECOND)
        return;
    syncd->wall_offset = offset;
    FOR_EACH_SESSION (session, syncd)
        report_later(session);
}

/* Writing many rows at once takes more memory than the ports themselves. */
static void give_memory_back(struct syncd *syncd)
{
    if (syncd->untrimmed_reports < TRIM_AFTER_REPORTS || publisher_is_busy(syncd->state))
        return;
    syncd->untrimmed_reports = 0;
    malloc_trim(0);
}

static void on_survey_timer(void *context)
{
    struct syncd *syncd = context;

    timer_start(&syncd->survey_timer, SURVEY_PERIOD - monotonic_now() % SURVEY_PERIOD);
    follow_wall_clock(syncd);
    if (!syncd->started)
        return;
    give_memory_back(syncd);
    warning_survey(syncd);
    counters_publish_share(syncd);
}

void report_open(struct syncd *syncd)
{
    static const char *const tables[] = {[PORTS] = STATE_PORT_TABLE,
                                         [NEIGHBORS] = STATE_NEIGHBOR_TABLE,
                                         [HISTORIES] = STATE_HISTORY_TABLE,
                                         [GLOBAL] = STATE_GLOBAL_TABLE};

    syncd->state = publisher_create(daemon_db(&syncd->daemon, STATE_DB),
                                    &(struct publisher_spec){tables, ARRAY_SIZE(tables), true});
    TAILQ_INIT(&syncd->unreported);
    timer_init(&syncd->report_timer, syncd->daemon.base, on_report_timer, syncd);
    timer_init(&syncd->survey_timer, syncd->daemon.base, on_survey_timer, syncd);
    on_survey_timer(syncd);
}
