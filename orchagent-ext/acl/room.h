/* Which ports and LAGs a table may be bound to. A binding that finds no free ACL group aborts
 * orchagent, so it must not be tried. */
#ifndef ORCHAGENT_EXT_ACL_ROOM_H
#define ORCHAGENT_EXT_ACL_ROOM_H

#include "common/base/map.h"
#include "orchagent-ext/acl/crm.h"

/* Start with 'asic' and 'crm' set, and the rest zeroed. */
struct acl_room {
    const struct asic *asic;
    const struct crm *crm;
    struct map grants[STAGE_COUNT]; /* By bind point. The values are private. */
    int64_t taken[STAGE_COUNT][2];  /* For each pool, the groups that exist or are promised. */
};

void acl_room_destroy(struct acl_room *room);

/* Starts a round, in which acl_room_admit() is asked about every port. While a table is being
 * written, it may still use a group that the last round no longer asked for. */
void acl_room_survey(struct acl_room *room, bool tables_are_changing);

/* 'bind_point' is the port, or a LAG of its. Returns NULL, or why it must not be bound. */
const char *acl_room_admit(struct acl_room *room, enum acl_stage stage, const char *port,
                           const char *bind_point);

#endif
