#include "orchagent-ext/acl/asic.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/frames.h"
#include "common/redis/mirror.h"

#define OBJECTS(type) "ASIC_STATE:SAI_OBJECT_TYPE_" type, "*"
#define ENTRY(attribute) "SAI_ACL_ENTRY_ATTR_" attribute

#define ANY_PORT "any"

enum { HOSTIFS, PORTS, LAGS, LAG_MEMBERS, GROUPS, GROUP_MEMBERS, ENTRIES };

struct asic {
    struct mirror *mirror; /* NULL without an ASIC_DB. */
    void (*changed)(void *context);
    void *context;

    /* Indexes. Their values point into the mirror. */
    struct map ports;   /* name -> oid */
    struct map lags;    /* a port's oid -> its LAG's */
    struct map effects; /* A set of effect_key(). */
};

/* The caller frees the result. */
static char *effect_key(const char *group, enum asic_effect effect, const char *port_oid)
{
    return xasprintf("%s %d %s", group, effect, port_oid);
}

static void index_by(struct map *index, const struct map *rows, const char *key, const char *value)
{
    map_clear(index, NULL);
    MAP_FOR_EACH (node, rows)
        map_put(index, row_text(node->value, key), (void *)row_text(node->value, value));
}

/* The port in a list of one, which reads "1:oid:0x5"; else NULL. */
static const char *only_port(const struct row *entry, const char *attribute)
{
    const char *list = row_text(entry, attribute);

    return strncmp(list, "1:", 2) == 0 ? list + 2 : NULL;
}

/* The match reads "<decimal>&mask:0xffff". */
static bool matches_our_frames(const struct row *entry)
{
    return strtoul(row_text(entry, ENTRY("FIELD_ETHER_TYPE")), NULL, 10) ==
           FRAME_SIGNATURES[PROTOCOL_DLDP].ethertype;
}

/* For an entry that is shaped like one of ours, returns the oid of the port that it matches. */
static const char *read_entry(const struct row *entry, enum asic_effect *effect)
{
    const char *action = row_text(entry, ENTRY("ACTION_PACKET_ACTION"));

    if (strcmp(action, "SAI_PACKET_ACTION_COPY") == 0) {
        *effect = ASIC_PUNTS;
        return matches_our_frames(entry) ? ANY_PORT : NULL;
    }
    if (strcmp(action, "SAI_PACKET_ACTION_DROP") != 0)
        return NULL;

    const char *in_port = only_port(entry, ENTRY("FIELD_IN_PORTS"));
    *effect = in_port ? ASIC_DROPS_INGRESS : ASIC_DROPS_EGRESS;
    return in_port ? in_port : only_port(entry, ENTRY("FIELD_OUT_PORTS"));
}

static void free_set(void *set)
{
    map_clear(set, NULL);
    free(set);
}

static void index_effects(struct asic *asic)
{
    struct map groups_of = {0}; /* a table's oid -> a set of groups */

    MAP_FOR_EACH (node, mirror_rows(asic->mirror, GROUP_MEMBERS)) {
        const char *table = row_text(node->value, "SAI_ACL_TABLE_GROUP_MEMBER_ATTR_ACL_TABLE_ID");
        struct map *groups = map_get(&groups_of, table);

        if (!groups)
            map_put(&groups_of, table, groups = xzalloc(sizeof *groups));
        map_add(groups,
                row_text(node->value, "SAI_ACL_TABLE_GROUP_MEMBER_ATTR_ACL_TABLE_GROUP_ID"));
    }

    map_clear(&asic->effects, NULL);
    MAP_FOR_EACH (node, mirror_rows(asic->mirror, ENTRIES)) {
        enum asic_effect effect = ASIC_PUNTS;
        const char *port = read_entry(node->value, &effect);
        const struct map *groups = map_get(&groups_of, row_text(node->value, ENTRY("TABLE_ID")));

        if (!port || !groups)
            continue;
        MAP_FOR_EACH (group, groups) {
            char *key = effect_key(group->key, effect, port);

            map_add(&asic->effects, key);
            free(key);
        }
    }
    map_clear(&groups_of, free_set);
}

static void on_update(void *context, const struct mirror_update *update)
{
    struct asic *asic = context;

    if (map_count(&update->changed[HOSTIFS]))
        index_by(&asic->ports, mirror_rows(asic->mirror, HOSTIFS), "SAI_HOSTIF_ATTR_NAME",
                 "SAI_HOSTIF_ATTR_OBJ_ID");
    if (map_count(&update->changed[LAG_MEMBERS]))
        index_by(&asic->lags, mirror_rows(asic->mirror, LAG_MEMBERS), "SAI_LAG_MEMBER_ATTR_PORT_ID",
                 "SAI_LAG_MEMBER_ATTR_LAG_ID");
    if (map_count(&update->changed[GROUP_MEMBERS]) || map_count(&update->changed[ENTRIES]))
        index_effects(asic);
    asic->changed(asic->context);
}

struct asic *asic_create(struct daemon *daemon, void (*changed)(void *context), void *context)
{
    static const struct mirror_table tables[] = {
        [HOSTIFS] = {OBJECTS("HOSTIF")},
        [PORTS] = {OBJECTS("PORT")},
        [LAGS] = {OBJECTS("LAG")},
        [LAG_MEMBERS] = {OBJECTS("LAG_MEMBER")},
        [GROUPS] = {OBJECTS("ACL_TABLE_GROUP")},
        [GROUP_MEMBERS] = {OBJECTS("ACL_TABLE_GROUP_MEMBER")},
        [ENTRIES] = {OBJECTS("ACL_ENTRY")},
    };
    struct asic *asic = xzalloc(sizeof *asic);
    struct db *db = daemon_db(daemon, ASIC_DB);

    asic->changed = changed;
    asic->context = context;
    if (db)
        asic->mirror = mirror_create(
            db, &(struct mirror_spec){tables, ARRAY_SIZE(tables), .updated = on_update}, asic);
    return asic;
}

void asic_destroy(struct asic *asic)
{
    map_clear(&asic->ports, NULL);
    map_clear(&asic->lags, NULL);
    map_clear(&asic->effects, NULL);
    free(asic);
}

bool asic_is_loaded(const struct asic *asic)
{
    return !asic->mirror || mirror_is_loaded(asic->mirror);
}

static const char *group_of(const struct asic *asic, const char *port_oid, struct acl_pool pool)
{
    static const char *const attributes[STAGE_COUNT][2] = {
        [STAGE_INGRESS] = {"SAI_PORT_ATTR_INGRESS_ACL", "SAI_LAG_ATTR_INGRESS_ACL"},
        [STAGE_EGRESS] = {"SAI_PORT_ATTR_EGRESS_ACL", "SAI_LAG_ATTR_EGRESS_ACL"},
    };
    const char *oid = pool.lag ? map_get(&asic->lags, port_oid) : port_oid;
    const struct row *row = oid ? mirror_get(asic->mirror, pool.lag ? LAGS : PORTS, oid) : NULL;
    const char *group = row_get(row, attributes[pool.stage][pool.lag]);

    /* The mirror may read a port before the group that it names, which is then not counted yet. */
    return group && mirror_get(asic->mirror, GROUPS, group) ? group : NULL;
}

bool asic_lacks(const struct asic *asic, const char *port, enum asic_effect effect)
{
    const char *oid = map_get(&asic->ports, port);

    if (!oid)
        return false;

    struct acl_pool pool = {effect == ASIC_DROPS_EGRESS ? STAGE_EGRESS : STAGE_INGRESS,
                            map_contains(&asic->lags, oid)};
    const char *group = group_of(asic, oid, pool);
    if (!group)
        return true;

    char *key = effect_key(group, effect, effect == ASIC_PUNTS ? ANY_PORT : oid);
    bool lacks = !map_contains(&asic->effects, key);
    free(key);
    return lacks;
}

bool asic_has_group(const struct asic *asic, const char *port, struct acl_pool pool)
{
    const char *oid = map_get(&asic->ports, port);

    return oid && group_of(asic, oid, pool);
}

size_t asic_count_groups(const struct asic *asic, struct acl_pool pool)
{
    size_t count = 0;

    if (!asic->mirror)
        return 0;
    MAP_FOR_EACH (node, mirror_rows(asic->mirror, GROUPS)) {
        count +=
            row_is(node->value, "SAI_ACL_TABLE_GROUP_ATTR_ACL_STAGE",
                   pool.stage == STAGE_EGRESS ? "SAI_ACL_STAGE_EGRESS" : "SAI_ACL_STAGE_INGRESS") &&
            row_is(node->value, "SAI_ACL_TABLE_GROUP_ATTR_ACL_BIND_POINT_TYPE_LIST",
                   pool.lag ? "1:SAI_ACL_BIND_POINT_TYPE_LAG" : "1:SAI_ACL_BIND_POINT_TYPE_PORT");
    }
    return count;
}
