/* One ACL table under one name, with its rules: created table first, and deleted rules first. */
#ifndef ORCHAGENT_EXT_ACL_COPY_H
#define ORCHAGENT_EXT_ACL_COPY_H

#include "orchagent-ext/acl/objects.h"

/* What never changes about a table. */
struct acl_shape {
    const char *role; /* Four letters of its name. */
    const char *description;
    const char *stage;
    const char *type;
    const char *matches;
    const char *first_rule; /* May be NULL. No other rule is written until this one is active. */
};

/* What a table should be. With no bind points, there should be none. */
struct acl_plan {
    struct map bind_points; /* Ports and LAGs. */
    struct map rules;       /* name -> struct row */
};

struct acl_copy {
    struct acl_objects *objects;
    const struct acl_shape *shape;
    char name[sizeof ACL_TABLE_PREFIX "ROLE_A"];
    bool retired; /* It is to be replaced. */

    /* As of the last survey. */
    struct map listed;   /* The bind points of its stored row. */
    struct map unlisted; /* Those that orchagent may have besides: see acl_copy_unlist(). */
    struct map rules;    /* name -> key, for each rule that has left a trace */
};

void acl_copy_destroy(struct acl_copy *copy);

/* Reads the databases. Call it before each round of the calls below. */
void acl_copy_survey(struct acl_copy *copy);

/* The state and the error of a rule; or with NULL for 'rule', of the table. */
enum acl_state acl_copy_state(const struct acl_copy *copy, const char *rule);
const char *acl_copy_error(const struct acl_copy *copy, const char *rule);

/* Whether the ASIC may have it: it was accepted or found, and is not being deleted. */
bool acl_copy_stands(const struct acl_copy *copy, const char *rule);

bool acl_copy_is_gone(const struct acl_copy *copy);

/* Why it cannot be changed into 'plan', or NULL if it can. */
const char *acl_copy_defect(const struct acl_copy *copy, const struct acl_plan *plan);

/* Each of these takes the steps that can be taken now. */
void acl_copy_build(struct acl_copy *copy, const struct acl_plan *plan);
void acl_copy_dismantle(struct acl_copy *copy);

/* Takes ports out of the stored row's PORTS, which orchagent reads only in a warm restore. Until
 * then it keeps them bound, so the row's description names them instead. */
void acl_copy_unlist(struct acl_copy *copy, const struct map *ports);

/* Deletes the rules that are not in 'plan'. Returns whether they have all gone. */
bool acl_copy_prune(struct acl_copy *copy, const struct acl_plan *plan);

#endif
