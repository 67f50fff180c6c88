#include "orchagent-ext/acl/room.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/port-name.h"

struct grant {
    struct acl_pool pool;
    char port[PORT_NAME_SIZE]; /* Through which ASIC_DB is asked about the bind point. */
    bool wanted;               /* In the last round. */
};

void acl_room_destroy(struct acl_room *room)
{
    for (enum acl_stage stage = 0; stage < STAGE_COUNT; stage++)
        map_clear(&room->grants[stage], free);
}

void acl_room_survey(struct acl_room *room, bool tables_are_changing)
{
    for (enum acl_stage stage = 0; stage < STAGE_COUNT; stage++) {
        for (int lag = 0; lag < 2; lag++)
            room->taken[stage][lag] =
                (int64_t)asic_count_groups(room->asic, (struct acl_pool){stage, lag});

        MAP_FOR_EACH (node, &room->grants[stage]) {
            struct grant *grant = node->value;

            if (!grant->wanted && !tables_are_changing) {
                free(map_remove(&room->grants[stage], node->key));
                continue;
            }
            grant->wanted = false;
            room->taken[stage][grant->pool.lag] +=
                !asic_has_group(room->asic, grant->port, grant->pool);
        }
    }
}

/* The pools may be one in the ASIC. So what any has taken since the report counts against this one,
 * and only what this one has given back counts for it. */
static int64_t groups_left(const struct acl_room *room, struct acl_pool pool)
{
    int64_t left = crm_groups(room->crm, pool).available;

    for (enum acl_stage stage = 0; stage < STAGE_COUNT; stage++) {
        for (int lag = 0; lag < 2; lag++) {
            int64_t growth =
                room->taken[stage][lag] - crm_groups(room->crm, (struct acl_pool){stage, lag}).used;

            if (growth > 0 || (stage == pool.stage && lag == pool.lag))
                left -= growth;
        }
    }
    return left;
}

static const char *why_no_group(const struct acl_room *room, struct acl_pool pool)
{
    static const char *const none_left[] = {
        [STAGE_INGRESS] = "the ASIC has no ingress ACL group left for the port",
        [STAGE_EGRESS] = "the ASIC has no egress ACL group left for the port",
    };

    if (crm_groups(room->crm, pool).known)
        return groups_left(room, pool) > 0 ? NULL : none_left[pool.stage];
    /* An abort restarts swss, and so would come again before each first report. */
    return crm_is_awaited(room->crm) ? "CRM has yet to count the free ACL groups" : NULL;
}

const char *acl_room_admit(struct acl_room *room, enum acl_stage stage, const char *port,
                           const char *bind_point)
{
    struct acl_pool pool = {stage, strcmp(port, bind_point) != 0};
    struct grant *grant = map_get(&room->grants[stage], bind_point);
    bool has_group = asic_has_group(room->asic, port, pool);

    if (!grant) {
        const char *refusal = has_group ? NULL : why_no_group(room, pool);

        if (refusal)
            return refusal;
        room->taken[stage][pool.lag] += !has_group;
        map_put(&room->grants[stage], bind_point, grant = xzalloc(sizeof *grant));
        grant->pool = pool;
    }
    if (has_group || !*grant->port)
        copy_text(grant->port, sizeof grant->port, port);
    grant->wanted = true;
    return NULL;
}
