#include "orchagent-ext/acl/proof.h"

#include <string.h>

static int severity(struct acl_result result)
{
    return 2 * (int)result.outcome + (result.error != NULL);
}

/* The first of two that are as bad. */
static struct acl_result worse(struct acl_result first, struct acl_result second)
{
    return severity(second) > severity(first) ? second : first;
}

static struct acl_result applies(const struct acl_table *table, enum acl_stage stage,
                                 const struct acl_need *need, const char *rule)
{
    struct acl_result result = {OUTCOME_FAILED, need->no_room[stage]};

    if (!result.error)
        result.outcome = acl_table_applies(table, need->bind_point, rule, &result.error);
    return result;
}

static struct acl_result confirm(struct acl_result result, const struct asic *asic,
                                 const char *port, enum asic_effect effect)
{
    if (result.outcome != OUTCOME_DONE || !asic_lacks(asic, port, effect))
        return result;
    return (struct acl_result){OUTCOME_PENDING,
                               "orchagent calls the ACL active, but it is not bound in ASIC_DB"};
}

static struct acl_result lacks(const struct acl_table *table, const char *rule)
{
    struct acl_result result = {0};

    result.outcome = acl_table_lacks(table, rule, &result.error);
    return result;
}

struct acl_result acl_prove_unblocked(const struct acl_table tables[ACL_ROLE_COUNT],
                                      const char *port)
{
    struct acl_rule_name rule = acl_block_rule(port);

    return worse(lacks(&tables[ACL_DROP], rule.text), lacks(&tables[ACL_EGRESS], rule.text));
}

static struct acl_result prove_egress(const struct acl_table *table, const struct asic *asic,
                                      const struct acl_need *need)
{
    struct acl_rule_name rule = acl_block_rule(need->port);

    if (!need->egress)
        return lacks(table, rule.text);

    struct acl_result frames = applies(table, STAGE_EGRESS, need, ACL_FRAMES_RULE);
    if (!need->block)
        return frames;
    return worse(frames, confirm(applies(table, STAGE_EGRESS, need, rule.text), asic, need->port,
                                 ASIC_DROPS_EGRESS));
}

struct acl_proof acl_prove(const struct acl_table tables[ACL_ROLE_COUNT], const struct swss *swss,
                           const struct asic *asic, const struct acl_need *need)
{
    const struct acl_table *drop = &tables[ACL_DROP];
    struct acl_proof proof = {0};

    if (!swss_lag_of(swss, need->port) && strcmp(need->port, need->bind_point) != 0) {
        proof.whole = (struct acl_result){
            OUTCOME_PENDING,
            "the port is configured in a PortChannel that teamd has not put it in"};
        if (need->punt)
            proof.punt = proof.whole;
        return proof;
    }

    if (need->block) {
        proof.whole = confirm(applies(drop, STAGE_INGRESS, need, acl_block_rule(need->port).text),
                              asic, need->port, ASIC_DROPS_INGRESS);
        proof.drops = proof.whole.outcome == OUTCOME_DONE;
    } else {
        proof.whole = worse(acl_prove_unblocked(tables, need->port),
                            applies(drop, STAGE_INGRESS, need, NULL));
    }
    if (need->punt) {
        proof.punt = confirm(applies(&tables[ACL_PUNT], STAGE_INGRESS, need, ACL_FRAMES_RULE), asic,
                             need->port, ASIC_PUNTS);
        proof.whole = worse(worse(proof.whole, proof.punt),
                            applies(drop, STAGE_INGRESS, need, ACL_FRAMES_RULE));
    }
    proof.whole = worse(proof.whole, prove_egress(&tables[ACL_EGRESS], asic, need));
    return proof;
}
