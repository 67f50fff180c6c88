/* All our tables, and the types that they share. */
#ifndef ORCHAGENT_EXT_ACL_TABLES_H
#define ORCHAGENT_EXT_ACL_TABLES_H

#include "orchagent-ext/acl/plan.h"
#include "orchagent-ext/acl/table.h"

void acl_tables_init(struct acl_table tables[ACL_ROLE_COUNT], struct acl_objects *objects);
void acl_tables_destroy(struct acl_table tables[ACL_ROLE_COUNT]);

/* Reads the databases. Call it before each round of the calls below. */
void acl_tables_survey(struct acl_table tables[ACL_ROLE_COUNT]);

/* Takes whatever steps towards 'plans' can be taken now. */
void acl_tables_sync(struct acl_table tables[ACL_ROLE_COUNT],
                     const struct acl_plan plans[ACL_ROLE_COUNT]);

/* A stored row that lists a LAG member fails a warm restore. So this unlists each port that is in a
 * LAG or is joining one; and for when we will not be there to do so, with 'leaving', each port that
 * has no block. The ASIC does not change. Returns whether any was still listed. */
bool acl_tables_unlist(struct acl_table tables[ACL_ROLE_COUNT], bool leaving);

#endif
