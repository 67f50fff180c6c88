#include "dldpsnmpd/mib.h"

#include <stdlib.h>
#include <string.h>

#define GLOBAL_ENABLE 1, 1, 0
#define INTERVAL 1, 2, 0
#define AUTH_MODE 1, 3, 0
#define AUTH_PASSWORD 1, 4, 0
#define UNI_SHUTDOWN 1, 5, 0
#define PORT_ENABLE 2, 1, 1, 1
#define PORT_OPER_STATUS 2, 2, 1, 1
#define PORT_LINK_STATUS 2, 2, 1, 2
#define NEIGHBOR_STATUS 2, 3, 1, 3
#define NEIGHBOR_AGING_TIME 2, 3, 1, 4

/* Every enumeration of the MIB but TruthValue begins with this. */
#define UNKNOWN 1

enum { OPER_INITIAL = 2, OPER_INACTIVE, OPER_UNIDIRECTIONAL, OPER_BIDIRECTIONAL };
enum { LINK_DOWN = 2, LINK_UP };
enum { NEIGHBOR_UNCONFIRMED = 2, NEIGHBOR_CONFIRMED };

#define AGING_INTERVALS 3

static struct mib_object *add(struct mib *mib, int value, const uint32_t *suffix, size_t size)
{
    if (mib->count == mib->capacity) {
        mib->capacity = 2 * mib->capacity + 16;
        mib->objects = xcheck(reallocarray(mib->objects, mib->capacity, sizeof *mib->objects));
    }

    struct mib_object *object = &mib->objects[mib->count++];
    *object = (struct mib_object){.len = size / sizeof *suffix, .value = value};
    memcpy(object->suffix, suffix, size);
    return object;
}

#define ADD(mib, value, ...)                                                                       \
    add(mib, value, (const uint32_t[]){__VA_ARGS__}, sizeof((const uint32_t[]){__VA_ARGS__}))

static int truth_value(bool value)
{
    return value ? 1 : 2;
}

/* An object that has no word for "unknown" is left out while it is. */
static void add_globals(struct mib *mib, const struct settings *settings)
{
    static const int auth_modes[] = {[AUTH_NONE] = 2,
                                     [AUTH_SIMPLE] = 3,
                                     [AUTH_MD5] = 4,
                                     [AUTH_SHA256] = UNKNOWN,
                                     [AUTH_HMAC_SHA256] = UNKNOWN};
    static const int shutdown_modes[] = {
        [SHUTDOWN_AUTO] = 2, [SHUTDOWN_MANUAL] = 3, [SHUTDOWN_HYBRID] = 4};
    bool known = mib->has_settings;

    if (known) {
        ADD(mib, truth_value(settings_get(settings, SETTING_ADMIN_MODE)), GLOBAL_ENABLE);
        ADD(mib, (int)settings_get(settings, SETTING_INTERVAL), INTERVAL);
    }
    ADD(mib, known ? auth_modes[settings_get(settings, SETTING_AUTH_MODE)] : UNKNOWN, AUTH_MODE);
    ADD(mib, 0, AUTH_PASSWORD)->is_empty_string = true;
    ADD(mib, known ? shutdown_modes[settings_get(settings, SETTING_SHUTDOWN_MODE)] : UNKNOWN,
        UNI_SHUTDOWN);
}

static bool is_set_to_run(const struct source *source, const char *port)
{
    struct settings own = {0};

    /* The other fields are gone, so its complaint means nothing. */
    settings_parse(&own, map_get(source_rows(source, SOURCE_CONFIGURED_PORTS), port), SCOPE_PORT,
                   &(struct settings_error){0});
    return settings_get(&own, SETTING_ADMIN_MODE);
}

/* H3C calls a port without a confirmed neighbour unidirectional, but it also blocks that port. */
static int oper_status(const struct row *row, bool is_two_way)
{
    if (row_is(row, "state", "disable"))
        return OPER_UNIDIRECTIONAL;
    if (row_is(row, "state", "inactive") || row_is(row, "state", "delaydown"))
        return OPER_INACTIVE;
    return is_two_way ? OPER_BIDIRECTIONAL : UNKNOWN;
}

static int link_status(int oper)
{
    if (oper == OPER_BIDIRECTIONAL)
        return LINK_UP;
    return oper == OPER_INACTIVE || oper == OPER_UNIDIRECTIONAL ? LINK_DOWN : UNKNOWN;
}

static void add_port(struct mib *mib, const char *port, bool is_two_way, bool is_off_globally)
{
    const struct source *source = mib->interfaces->source;
    const struct row *row = map_get(source_rows(source, SOURCE_PORTS), port);
    uint32_t index = interfaces_index(mib->interfaces, port);
    bool enabled = row || is_set_to_run(source, port);
    int oper = UNKNOWN;

    if (!index)
        return;
    if (mib->has_settings)
        ADD(mib, truth_value(enabled), PORT_ENABLE, index);
    if (!enabled)
        return;
    if (row && mib->has_states)
        oper = oper_status(row, is_two_way);
    else if (!row && is_off_globally)
        oper = OPER_INITIAL;
    ADD(mib, oper, PORT_OPER_STATUS, index);
    ADD(mib, link_status(oper), PORT_LINK_STATUS, index);
}

void mib_find_two_way_ports(const struct source *source, struct map *ports)
{
    MAP_FOR_EACH (node, source_rows(source, SOURCE_NEIGHBORS)) {
        char port[PORT_NAME_SIZE];

        if (row_is(node->value, "state", "two_way") && source_port_of(source, node->key, port))
            map_add(ports, port);
    }
}

static void add_ports(struct mib *mib, bool is_off_globally)
{
    static const enum source_table tables[] = {SOURCE_PORTS, SOURCE_CONFIGURED_PORTS,
                                               SOURCE_SONIC_PORTS};
    const struct source *source = mib->interfaces->source;
    struct map ports = {0};
    struct map two_way = {0};

    for (size_t i = 0; i < ARRAY_SIZE(tables); i++) {
        MAP_FOR_EACH (node, source_rows(source, tables[i]))
            map_add(&ports, node->key);
    }
    mib_find_two_way_ports(source, &two_way);
    MAP_FOR_EACH (node, &ports)
        add_port(mib, node->key, map_contains(&two_way, node->key), is_off_globally);
    map_clear(&ports, NULL);
    map_clear(&two_way, NULL);
}

/* 'text' is a MAC, a separator and a port id. Another protocol's neighbour may have neither. */
static bool parse_neighbor(const char *text, uint8_t mac[MAC_LEN], uint64_t *port_id)
{
    struct mac_text address;

    copy_text(address.text, sizeof address.text, text);
    return strlen(text) > sizeof address.text && parse_mac(address.text, mac) &&
           parse_uint(text + sizeof address.text, INT32_MAX, port_id);
}

static void add_neighbor(struct mib *mib, const char *key, const struct row *row)
{
    char port[PORT_NAME_SIZE];
    uint8_t mac[MAC_LEN];
    uint64_t id = 0;

    if (!source_port_of(mib->interfaces->source, key, port) ||
        !parse_neighbor(key + strlen(port) + 1, mac, &id))
        return;

    uint32_t index = interfaces_index(mib->interfaces, port);
    int status = row_is(row, "state", "two_way") ? NEIGHBOR_CONFIRMED : NEIGHBOR_UNCONFIRMED;
    int aging_s = (int)((AGING_INTERVALS * row_uint(row, "interval_ms", INT32_MAX) + 999) / 1000);

    if (!index)
        return;
    if (!mib->has_states)
        status = UNKNOWN;
#define ROW index, mac[0], mac[1], mac[2], mac[3], mac[4], mac[5], (uint32_t)id
    ADD(mib, status, NEIGHBOR_STATUS, ROW);
    ADD(mib, status == NEIGHBOR_CONFIRMED ? aging_s : 0, NEIGHBOR_AGING_TIME, ROW);
#undef ROW
}

/* No suffix begins another, so the zeros that pad them decide nothing. */
static int compare_objects(const void *left, const void *right)
{
    const struct mib_object *a = left;
    const struct mib_object *b = right;

    for (size_t i = 0; i < MIB_SUFFIX_MAX; i++) {
        if (a->suffix[i] != b->suffix[i])
            return a->suffix[i] < b->suffix[i] ? -1 : 1;
    }
    return 0;
}

static void build(struct mib *mib)
{
    const struct source *source = mib->interfaces->source;
    struct settings settings = source_settings(source);

    mib->count = 0;
    add_globals(mib, &settings);
    add_ports(mib, mib->has_settings && !settings_get(&settings, SETTING_ADMIN_MODE));
    MAP_FOR_EACH (node, source_rows(source, SOURCE_NEIGHBORS))
        add_neighbor(mib, node->key, node->value);
    qsort(mib->objects, mib->count, sizeof *mib->objects, compare_objects);
    mib->is_built = true;
}

const struct mib_object *mib_objects(struct mib *mib, size_t *count)
{
    bool has_settings = source_has_settings(mib->interfaces->source);
    bool has_states = source_has_states(mib->interfaces->source);

    if (!mib->is_built || has_settings != mib->has_settings || has_states != mib->has_states) {
        mib->has_settings = has_settings;
        mib->has_states = has_states;
        build(mib);
    }
    *count = mib->count;
    return mib->objects;
}

void mib_invalidate(struct mib *mib)
{
    mib->is_built = false;
}

void mib_clear(struct mib *mib)
{
    free(mib->objects);
    *mib = (struct mib){mib->interfaces};
}
