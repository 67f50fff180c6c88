/* The life of each ACL type, table and rule: written, acknowledged or refused, withdrawn, retried.
 *
 * An entry that is left waiting inside orchagent makes a warm reboot fail. So one that is refused
 * or ignored is withdrawn, and may be written again only after a rest. One that may be in the ASIC
 * is never withdrawn unasked. The order among objects is the caller's business. */
#ifndef ORCHAGENT_EXT_ACL_OBJECTS_H
#define ORCHAGENT_EXT_ACL_OBJECTS_H

#include "orchagent-ext/acl/swss.h"

enum acl_state {
    ACL_ABSENT,
    ACL_FOUND, /* Adopted, and not observed yet. */
    ACL_CREATING,
    ACL_ACTIVE,
    ACL_UNCONFIRMED, /* Its status is missing, and may yet come back. */
    ACL_DOUBTFUL,    /* There is no telling what the ASIC has. Only a new object would say. */
    ACL_DELETING
};

/* Start with 'db' (APPL_DB) and 'swss' set, and the rest zeroed. */
struct acl_objects {
    struct db *db;
    const struct swss *swss;
    struct map by_key[ACL_KIND_COUNT]; /* The values are private. */
};

/* Catches up with the databases and the clock. Call it before each round of the calls below. */
void acl_objects_observe(struct acl_objects *objects);

/* Forgets failures and time-outs, and takes on what APPL_DB has. It writes nothing. */
void acl_objects_adopt(struct acl_objects *objects);

void acl_objects_destroy(struct acl_objects *objects);

/* Whether orchagent has yet to carry out the write of a table. */
bool acl_objects_are_binding(const struct acl_objects *objects);

/* False while some object waits for orchagent, or rests. */
bool acl_objects_are_steady(const struct acl_objects *objects);
bool acl_objects_are_gone(const struct acl_objects *objects);

enum acl_state acl_object_state(const struct acl_objects *objects, enum acl_kind kind,
                                const char *key);
bool acl_object_is_resting(const struct acl_objects *objects, enum acl_kind kind, const char *key);

/* Why the last attempt failed, or NULL. It stands through retries, until one succeeds. */
const char *acl_object_error(const struct acl_objects *objects, enum acl_kind kind,
                             const char *key);

/* Each of these does nothing if the object is in no state for it, so call it in every round. */
void acl_object_create(struct acl_objects *objects, enum acl_kind kind, const char *key,
                       const struct row *fields);
void acl_object_delete(struct acl_objects *objects, enum acl_kind kind, const char *key);

/* For a table's ports only: orchagent changes anything else by deleting it first. */
void acl_object_update(struct acl_objects *objects, const char *table, const struct row *fields);

#endif
