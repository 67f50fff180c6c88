#include "dldpsnmpd/source.h"

#include <string.h>

#include "common/base/tables.h"
#include "common/redis/mirror.h"
#include "dldpsnmpd/pulse.h"

enum { STATE_GLOBAL, STATE_PORTS, STATE_NEIGHBORS, STATE_HISTORIES };
enum { CONFIG_PORTS, CONFIG_SONIC_PORTS };

struct feed {
    struct source *source;
    struct db *db;
    struct mirror *mirror;
    struct pulse *pulse;
};

struct source {
    struct feed config, appl, state;
    void (*changed)(void *context);
    void *context;
};

static void on_updated(void *context, const struct mirror_update *update)
{
    struct feed *feed = context;

    (void)update;
    pulse_note_update(feed->pulse);
    feed->source->changed(feed->source->context);
}

/* So that we hold no passkey. */
static void keep_only_what_we_serve(struct row *row)
{
    struct row kept = {0};

    row_add(&kept, "admin_mode", row_text(row, "admin_mode"));
    row_add(&kept, "alias", row_text(row, "alias"));
    if (row->count) {
        struct row whole = *row;

        *row = kept;
        kept = whole;
    }
    row_clear(&kept);
}

static void open_feed(struct source *source, struct feed *feed, struct db *db, const char *writer,
                      struct mirror_spec spec)
{
    spec.updated = on_updated;
    *feed = (struct feed){source, db, mirror_create(db, &spec, feed), pulse_create(db, writer)};
}

struct source *source_create(struct daemon *daemon, void (*changed)(void *context), void *context)
{
    static const struct mirror_table config[] = {
        [CONFIG_PORTS] = {CONFIG_PORT_TABLE, "*"}, [CONFIG_SONIC_PORTS] = {"PORT", "*"}};
    static const struct mirror_table appl[] = {{APPL_GLOBAL_TABLE, GLOBAL_KEY}};
    static const struct mirror_table state[] = {
        [STATE_GLOBAL] = {STATE_GLOBAL_TABLE, GLOBAL_KEY},
        [STATE_PORTS] = {STATE_PORT_TABLE, "*"},
        [STATE_NEIGHBORS] = {STATE_NEIGHBOR_TABLE, "*"},
        [STATE_HISTORIES] = {STATE_HISTORY_TABLE, "*"},
    };
    struct source *source = xzalloc(sizeof *source);

    *source = (struct source){.changed = changed, .context = context};
    open_feed(source, &source->config, daemon_db(daemon, CONFIG_DB), NULL,
              (struct mirror_spec){config, ARRAY_SIZE(config), .scrub = keep_only_what_we_serve});
    open_feed(source, &source->appl, daemon_db(daemon, APPL_DB), NULL,
              (struct mirror_spec){appl, ARRAY_SIZE(appl), .whole_rows = true});
    open_feed(source, &source->state, daemon_db(daemon, STATE_DB), "dldpsyncd",
              (struct mirror_spec){state, ARRAY_SIZE(state), .whole_rows = true});
    return source;
}

const struct map *source_rows(const struct source *source, enum source_table table)
{
    static const size_t indexes[] = {
        [SOURCE_PORTS] = STATE_PORTS,
        [SOURCE_NEIGHBORS] = STATE_NEIGHBORS,
        [SOURCE_HISTORIES] = STATE_HISTORIES,
        [SOURCE_CONFIGURED_PORTS] = CONFIG_PORTS,
        [SOURCE_SONIC_PORTS] = CONFIG_SONIC_PORTS,
    };
    const struct feed *feed = table < SOURCE_CONFIGURED_PORTS ? &source->state : &source->config;

    return mirror_rows(feed->mirror, indexes[table]);
}

/* The longest name that fits, since a name may contain the separator. */
bool source_port_of(const struct source *source, const char *neighbor, char port[PORT_NAME_SIZE])
{
    char separator = db_address(source->state.db)->separator;

    for (size_t len = strnlen(neighbor, PORT_NAME_SIZE - 1); len; len--) {
        copy_text(port, len + 1, neighbor);
        if (neighbor[len] == separator && mirror_get(source->state.mirror, STATE_PORTS, port))
            return true;
    }
    return false;
}

struct settings source_settings(const struct source *source)
{
    struct settings settings;

    if (!settings_read(&settings, mirror_get(source->appl.mirror, 0, GLOBAL_KEY)))
        return (struct settings){0};
    return settings;
}

bool source_has_settings(const struct source *source)
{
    const struct row *row = mirror_get(source->appl.mirror, 0, GLOBAL_KEY);

    /* Without the row, DLDP has never been set up; unless ports run, and it has yet to return. */
    return pulse_is_good(source->config.pulse) && pulse_is_good(source->appl.pulse) &&
           (row ? !db_row_is_from_snapshot(source->appl.db, row)
                : !map_count(source_rows(source, SOURCE_PORTS)));
}

bool source_states_are_whole(const struct source *source)
{
    const struct row *row = mirror_get(source->state.mirror, STATE_GLOBAL, GLOBAL_KEY);

    return row && !db_row_is_from_snapshot(source->state.db, row);
}

bool source_has_states(const struct source *source)
{
    return pulse_is_good(source->state.pulse) && source_states_are_whole(source);
}
