/* What the ASIC has, from ASIC_DB. Read-only.
 *
 * orchagent calls a table active although binding it failed, and says nothing of the ACL groups
 * that bindings use up. syncd records only what the ASIC accepted. */
#ifndef ORCHAGENT_EXT_ACL_ASIC_H
#define ORCHAGENT_EXT_ACL_ASIC_H

#include "common/daemon/daemon.h"

enum acl_stage { STAGE_INGRESS, STAGE_EGRESS, STAGE_COUNT };

/* Each port or LAG that has any table bound takes one group in that stage, from this pool. */
struct acl_pool {
    enum acl_stage stage;
    bool lag;
};

enum asic_effect { ASIC_PUNTS, ASIC_DROPS_INGRESS, ASIC_DROPS_EGRESS };

struct asic;

/* The daemon's databases keep a pointer to it, so the loop must not run after asic_destroy(). */
struct asic *asic_create(struct daemon *daemon, void (*changed)(void *context), void *context);
void asic_destroy(struct asic *asic);

/* With no ASIC_DB in database_config.json it is loaded at once, and stays empty. */
bool asic_is_loaded(const struct asic *asic);

/* Whether ASIC_DB knows the port, and no rule with this effect is bound to it or to its LAG. */
bool asic_lacks(const struct asic *asic, const char *port, enum asic_effect effect);

/* Whether the port, or in a pool for LAGs the port's LAG, has a group already. */
bool asic_has_group(const struct asic *asic, const char *port, struct acl_pool pool);
size_t asic_count_groups(const struct asic *asic, struct acl_pool pool);

#endif
