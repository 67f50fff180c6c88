/* Whether a port has what it needs: by orchagent's answers, and then by ASIC_DB. */
#ifndef ORCHAGENT_EXT_ACL_PROOF_H
#define ORCHAGENT_EXT_ACL_PROOF_H

#include "orchagent-ext/acl/plan.h"
#include "orchagent-ext/acl/table.h"

struct acl_result {
    enum outcome outcome;
    /* With OUTCOME_PENDING it is a doubt: the error, should the wait last. A wait for an ACL entry
     * has none, since it has a time-out of its own. */
    const char *error;
};

struct acl_proof {
    struct acl_result whole;
    struct acl_result punt;
    bool drops; /* What arrives on the port. */
};

struct acl_proof acl_prove(const struct acl_table tables[ACL_ROLE_COUNT], const struct swss *swss,
                           const struct asic *asic, const struct acl_need *need);

/* For a port that should have no rules. */
struct acl_result acl_prove_unblocked(const struct acl_table tables[ACL_ROLE_COUNT],
                                      const char *port);

#endif
