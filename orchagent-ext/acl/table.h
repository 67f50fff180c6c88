/* One ACL table, kept as planned without ever lifting a rule that is wanted.
 *
 * Some changes cannot be made to a table that exists. So it has two names to live under: a new copy
 * is built beside the old one, which goes only when the new one has taken over. */
#ifndef ORCHAGENT_EXT_ACL_TABLE_H
#define ORCHAGENT_EXT_ACL_TABLE_H

#include "orchagent-ext/acl/copy.h"
#include "orchagent-ext/backend.h"

/* Must not move in memory once initialised. */
struct acl_table {
    struct acl_copy copies[2];
    struct acl_copy *current; /* The one that follows the plan. */
    struct acl_copy *spare;   /* Gone, or on its way out. */
};

/* 'shape' must be static. */
void acl_table_init(struct acl_table *table, struct acl_objects *objects,
                    const struct acl_shape *shape);
void acl_table_destroy(struct acl_table *table);

/* Reads the databases. Call it before each round of the calls below. */
void acl_table_survey(struct acl_table *table);

/* These ask about either copy. */
bool acl_table_exists(const struct acl_table *table);
bool acl_table_binds(const struct acl_table *table, const char *bind_point);
bool acl_table_has(const struct acl_table *table, const char *rule);

/* Takes whatever steps towards 'plan' can be taken now. Returns whether it needs the type. */
bool acl_table_sync(struct acl_table *table, const struct acl_plan *plan);

/* These two set '*error' only with OUTCOME_FAILED. */

/* Whether 'rule' acts on 'bind_point'. With NULL for the rule, whether the table does. */
enum outcome acl_table_applies(const struct acl_table *table, const char *bind_point,
                               const char *rule, const char **error);
enum outcome acl_table_lacks(const struct acl_table *table, const char *rule, const char **error);

#endif
