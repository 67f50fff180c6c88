#include "dldpsyncd/report/rows.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/tables.h"
#include "dldpsyncd/report/quality.h"
#include "dldpsyncd/report/saved.h"
#include "liblink/neighbors.h"

enum { PORTS, NEIGHBORS, HISTORIES, GLOBAL };

#define KEY_SIZE (PORT_NAME_SIZE + sizeof(struct remote))

void rows_init(struct rows *rows, struct db *state_db)
{
    static const char *const tables[] = {[PORTS] = STATE_PORT_TABLE,
                                         [NEIGHBORS] = STATE_NEIGHBOR_TABLE,
                                         [HISTORIES] = STATE_HISTORY_TABLE,
                                         [GLOBAL] = STATE_GLOBAL_TABLE};

    *rows = (struct rows){
        publisher_create(state_db, &(struct publisher_spec){tables, ARRAY_SIZE(tables), true}),
        db_address(state_db)->separator, wall_clock_now() - monotonic_now()};
}

static uint64_t unix_time(const struct rows *rows, usec_t monotonic)
{
    usec_t wall = monotonic + rows->wall_offset;

    return wall > 0 ? (uint64_t)(wall / SECOND) : 0;
}

static void add_gravest(struct row *row, const struct warnings *warnings)
{
    const struct warning *warning = warnings_gravest(warnings);

    row_add(row, "warning", warning->name);
    row_add(row, "warning_detail", warning->detail);
}

void rows_set_box(const struct rows *rows, const struct box_view *box, const struct survey *survey)
{
    struct warnings warnings;
    struct row row = {0};

    warnings_of_box(survey, &warnings);
    row_add(&row, "bridge_mac", mac_text(box->bridge_mac).text);
    add_gravest(&row, &warnings);
    row_add_uint(&row, "pps_needed", survey_pps_needed(survey));
    row_add_uint(&row, "pps_budget", survey->pps_budget);
    roster_to_row(box->roster, &row);
    publisher_set(rows->publisher, GLOBAL, GLOBAL_KEY, &row);
}

void rows_set_port(const struct rows *rows, const struct facts *facts,
                   const struct warnings *warnings, usec_t since)
{
    static const char *const netdev_words[] = {[NETDEV_ABSENT] = "absent",
                                               [NETDEV_ADMIN_DOWN] = "admin_down",
                                               [NETDEV_NO_CARRIER] = "no_carrier",
                                               [NETDEV_UP] = "up"};
    const struct port_view *view = facts->view;
    const struct port_status *status = view->status;
    const struct diag_report *diag = facts->diag;
    struct row row = {0};

    saved_port_write(&(struct saved_port){*status, *view->settings, view->verdict,
                                          view->keys == KEYS_WITHHELD, unix_time(rows, since)},
                     rows->wall_offset, &row);
    add_gravest(&row, warnings);
    warnings_to_row(warnings, &row);
    quality_to_row(facts, &row);
    row_add(&row, "link", netdev_words[view->netdev]);
    row_add_uint(&row, "interval_ms", status->interval_ms);
    row_add_bool(&row, "extended", status->extended);
    row_add_uint(&row, "damping", status->damping_s);
    row_add(&row, "heard", *diag->heard.device ? remote_text(&diag->heard).text : "");
    row_add_bool(&row, "stray_echoes", diag_has(diag, SEEN_STRAY_ECHO));
    row_add(&row, "crossed_with", facts->crossed_with ? facts->crossed_with : "");
    row_add_uint(&row, "peer_interval", diag->peer_interval_s);
    row_add(&row, "peer_auth_mode", diag->peer_auth_mode ? diag->peer_auth_mode : "");
    row_add_bool(&row, "peer_left", diag_has(diag, SEEN_GOODBYE));
    publisher_set(rows->publisher, PORTS, view->name, &row);
}

void rows_set_history(const struct rows *rows, const char *port, const struct history *history)
{
    struct row row = {0};

    history_write(history, &row);
    publisher_set(rows->publisher, HISTORIES, port, &row);
}

/* A list of keys is a run of strings that ends with an empty one. */
#define FOR_EACH_KEY(key, keys) for (const char *key = keys; key && *key; key += strlen(key) + 1)

static void remove_neighbors(const struct rows *rows, const char *keys, const char *except)
{
    FOR_EACH_KEY (key, keys) {
        bool stays = false;

        FOR_EACH_KEY (kept, except)
            stays |= strcmp(key, kept) == 0;
        if (!stays)
            publisher_remove(rows->publisher, NEIGHBORS, key);
    }
}

void rows_set_neighbors(const struct rows *rows, const struct port_view *view, char **keys)
{
    const struct link_port *port = monitor_port(view->monitor);
    char list[NEIGHBORS_MAX * KEY_SIZE + 1];
    size_t len = 0;

    FOR_EACH_NEIGHBOR (neighbor, port) {
        const struct remote *remote = &neighbor->remote;
        char *key = list + len;
        struct row row = {0};

        if (!neighbor->listed)
            continue;
        len += 1 + (size_t)snprintf(key, KEY_SIZE, "%s%c%s%c%s", view->name, rows->separator,
                                    remote->device, rows->separator, remote->port_id);
        row_add(&row, "state", neighbor_state_word(neighbor->state));
        row_add_uint(&row, "since", unix_time(rows, neighbor->since));
        row_add(&row, "protocol", FRAME_SIGNATURES[view->status->protocol].name);
        row_add(&row, "device_id", remote->device);
        row_add(&row, "port_id", remote->port_id);
        row_add(&row, "host", remote->host);
        row_add(&row, "port", remote->port);
        row_add_bool(&row, "extensions", neighbor->extensions);
        row_add_bool(&row, "kernel_answers", neighbor->kernel_answers);
        row_add_uint(&row, "interval_ms",
                     (uint64_t)(neighbor_interval(port, neighbor) / MILLISECOND));
        publisher_set(rows->publisher, NEIGHBORS, key, &row);
    }
    list[len++] = '\0';
    remove_neighbors(rows, *keys, list);
    free(*keys);
    *keys = memcpy(xzalloc(len), list, len);
}

void rows_remove_port(const struct rows *rows, const char *port, const char *keys)
{
    remove_neighbors(rows, keys, NULL);
    publisher_remove(rows->publisher, PORTS, port);
    publisher_remove(rows->publisher, HISTORIES, port);
}
