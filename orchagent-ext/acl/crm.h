/* How many ACL groups the ASIC has, as orchagent's resource monitor (CRM) last reported.
 *
 * It reports every five minutes, and not at its start. So the last report is kept in
 * $CACHE_DIRECTORY, if that is set, for use after a restart of swss or a reboot. */
#ifndef ORCHAGENT_EXT_ACL_CRM_H
#define ORCHAGENT_EXT_ACL_CRM_H

#include "orchagent-ext/acl/asic.h"

/* Both as they were at the time. */
struct crm_report {
    bool known;
    int64_t used;
    int64_t available;
};

struct crm;

/* The daemon's databases keep a pointer to it, so the loop must not run after crm_destroy(). */
struct crm *crm_create(struct daemon *daemon, void (*changed)(void *context), void *context);
void crm_destroy(struct crm *crm);

bool crm_is_loaded(const struct crm *crm);

/* CRM is configured, and we have yet to see it report. An ASIC may not count its groups, and then
 * they stay unknown after that too. */
bool crm_is_awaited(const struct crm *crm);

struct crm_report crm_groups(const struct crm *crm, struct acl_pool pool);

#endif
