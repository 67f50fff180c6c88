/* The ACLs that DLDP needs, as data.
 *
 * orchagent has no action that traps, and within one table only the best rule acts. So a punt takes
 * two tables: one copies DLDP frames to the CPU, and the other drops them from the data plane. The
 * second also holds the blocks. It is bound to every DLDP port, so a block is one write. A third,
 * for `egress_block`, drops all but DLDP frames on their way out. */
#ifndef ORCHAGENT_EXT_ACL_PLAN_H
#define ORCHAGENT_EXT_ACL_PLAN_H

#include "orchagent-ext/acl/asic.h"
#include "orchagent-ext/acl/copy.h"

enum acl_role { ACL_PUNT, ACL_DROP, ACL_EGRESS, ACL_ROLE_COUNT };

/* The rule that each table has for DLDP frames. */
#define ACL_FRAMES_RULE "DLDP_FRAMES"

/* What one port needs. */
struct acl_need {
    const char *port;
    const char *bind_point; /* The LAG that it is in or is about to join, or else the port. */
    bool punt;
    bool egress;
    bool block;
    const char *no_room[STAGE_COUNT]; /* NULL, or why it cannot be bound. */
};

/* Returned by value, for use within one expression. 'port' must pass port_name_is_valid(). */
struct acl_rule_name {
    char text[32];
};
struct acl_rule_name acl_block_rule(const char *port);

/* The port that a rule of this name blocks, or NULL. It points into 'rule'. */
const char *acl_blocked_port(const char *rule);

const struct acl_shape *acl_shape_of(enum acl_role role);
void acl_plan_type(const struct acl_shape *shape, struct row *fields);

/* 'plans' starts zeroed. */
void acl_plans_add_port(struct acl_plan plans[ACL_ROLE_COUNT], const struct acl_need *need);
void acl_plans_destroy(struct acl_plan plans[ACL_ROLE_COUNT]);

/* The second half of the punt. Without the first, it could only keep frames from a stock trap. */
void acl_plans_stop_flooding(struct acl_plan plans[ACL_ROLE_COUNT]);

#endif
