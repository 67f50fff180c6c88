/* What the databases tell of swss: whether it is listening, its ports and LAGs, and what became of
 * our ACL entries. Read-only. Pointers are valid until control returns to the event loop. */
#ifndef ORCHAGENT_EXT_ACL_SWSS_H
#define ORCHAGENT_EXT_ACL_SWSS_H

#include "common/base/map.h"
#include "common/daemon/daemon.h"

/* orchagent keeps the first definition of a type, so another definition needs another name. */
#define ACL_INGRESS_TYPE "DLDPORCHD_V1"
#define ACL_EGRESS_TYPE "DLDPORCHD_EGRESS_V1"

/* A table is called <prefix><role, in four letters>_<A or B>. */
#define ACL_TABLE_PREFIX "DLDPORCHD_"

/* A rule's key is "<table>:<rule>". */
enum acl_kind { ACL_TYPE, ACL_TABLE, ACL_RULE, ACL_KIND_COUNT };

/* The traces of one entry. Each is NULL if there is none. */
struct acl_traces {
    const struct row *queued; /* Written, and orchagent has yet to take it. */
    const struct row *taken;  /* Which does not mean accepted. */
    const char *status;       /* orchagent's answer. A type never gets one. */
};

struct swss;

/* The daemon's databases keep a pointer to it, so the loop must not run after swss_destroy(). */
struct swss *swss_create(struct daemon *daemon, void (*changed)(void *context), void *context);
void swss_destroy(struct swss *swss);

/* Nothing below means anything before this. */
bool swss_is_loaded(const struct swss *swss);

/* False while swss is stopped, starting, or restoring itself from APPL_DB. */
bool swss_is_listening(const struct swss *swss);

/* Until then, no port counts as removed, or as joining a LAG. */
bool swss_config_is_read(const struct swss *swss);

/* Whether the next start of swss will restore it from APPL_DB. */
bool swss_restarts_warm(const struct swss *swss);

bool swss_port_is_ready(const struct swss *swss, const char *port);

/* It is not in a whole CONFIG_DB. orchagent cannot delete it while an ACL refers to it. */
bool swss_port_is_removed(const struct swss *swss, const char *port);

/* The LAG that orchagent has the port in, or NULL. */
const char *swss_lag_of(const struct swss *swss, const char *port);

/* It is in a LAG; or CONFIG_DB has it in one, so orchagent may at any moment. */
bool swss_port_is_for_lag(const struct swss *swss, const char *port);

/* That LAG, or else the port. */
const char *swss_bind_point_of(const struct swss *swss, const char *port);

/* The producer table in APPL_DB. */
const char *acl_kind_table(enum acl_kind kind);

/* Adds the key of each entry that has left a trace, and is named as ours are. */
void swss_list_entries(const struct swss *swss, enum acl_kind kind, struct map *keys);
struct acl_traces swss_find_entry(const struct swss *swss, enum acl_kind kind, const char *key);

#endif
