#include "dldpsyncd/report/rows.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/tables.h"
#include "dldpsyncd/report/quality.h"
#include "dldpsyncd/report/saved.h"
#include "dldpsyncd/report/words.h"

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

void rows_set_port(const struct rows *rows, const struct port_view *view,
                   const struct findings *findings)
{
    const struct port_status *status = &view->status;
    const struct evidence *evidence = findings->evidence;
    struct row row = {0};

    saved_port_write(&(struct saved_port){status->state, status->memory, view->verdict,
                                          view->keys == KEYS_WITHHELD,
                                          unix_time(rows, findings->since)},
                     &row);
    add_gravest(&row, findings->warnings);
    warnings_to_row(findings->warnings, &row);
    quality_to_row(view, &evidence->quality, findings->policed, &row);
    row_add_uint(&row, "port_id", settings_get(&view->settings, SETTING_PORT_ID));
    row_add(&row, "link", netdev_word(view->netdev));
    row_add_uint(&row, "interval_ms", status->interval_ms);
    row_add_bool(&row, "extended", status->extended);
    row_add_uint(&row, "damping", status->damping_s);
    row_add(&row, "heard", *evidence->heard.device ? remote_text(&evidence->heard).text : "");
    row_add_bool(&row, "stray_echoes", evidence->stray_echo);
    row_add(&row, "crossed_with", findings->crossed_with ? findings->crossed_with : "");
    row_add_uint(&row, "peer_interval", evidence->peer_interval_s);
    row_add(&row, "peer_auth_mode", evidence->peer_auth_mode ? evidence->peer_auth_mode : "");
    row_add_bool(&row, "peer_left", evidence->peer_left);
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
    struct neighbor neighbors[NEIGHBORS_MAX];
    size_t count = view->ops->neighbors(view, neighbors);
    char list[NEIGHBORS_MAX * KEY_SIZE + 1];
    size_t len = 0;

    for (const struct neighbor *neighbor = neighbors; neighbor < neighbors + count; neighbor++) {
        const struct remote *remote = &neighbor->remote;
        char *key = list + len;
        struct row row = {0};

        len += 1 + (size_t)snprintf(key, KEY_SIZE, "%s%c%s%c%s", view->name, rows->separator,
                                    remote->device, rows->separator, remote->port_id);
        row_add(&row, "state", neighbor->state);
        row_add_uint(&row, "since", unix_time(rows, neighbor->since));
        row_add(&row, "protocol", FRAME_SIGNATURES[view->status.memory.protocol].name);
        row_add(&row, "device_id", remote->device);
        row_add(&row, "port_id", remote->port_id);
        row_add(&row, "host", remote->host);
        row_add(&row, "port", remote->port);
        row_add_bool(&row, "extensions", neighbor->extensions);
        row_add_bool(&row, "kernel_answers", neighbor->kernel_answers);
        row_add_uint(&row, "interval_ms", neighbor->interval_ms);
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
