#include "orchagent-ext/acl/plan.h"

#include <stdio.h>
#include <string.h>

#include "common/base/frames.h"

#define BLOCK_PREFIX "BLOCK_"

/* The allowed range differs between ASICs. SONiC's own mux rules use 999. */
#define HIGH_PRIORITY "999"
#define LOW_PRIORITY "998"

struct acl_rule_name acl_block_rule(const char *port)
{
    struct acl_rule_name name;

    snprintf(name.text, sizeof name.text, BLOCK_PREFIX "%s", port);
    return name;
}

const char *acl_blocked_port(const char *rule)
{
    size_t len = strlen(BLOCK_PREFIX);

    return strncmp(rule, BLOCK_PREFIX, len) == 0 ? rule + len : NULL;
}

const struct acl_shape *acl_shape_of(enum acl_role role)
{
    static const struct acl_shape shapes[] = {
        [ACL_PUNT] = {"PUNT", "DLDP: copies its frames to the CPU", "INGRESS", ACL_INGRESS_TYPE,
                      "IN_PORTS,ETHER_TYPE"},
        [ACL_DROP] = {"DROP", "DLDP: blocks one-way ports", "INGRESS", ACL_INGRESS_TYPE,
                      "IN_PORTS,ETHER_TYPE"},
        /* A block that also dropped our probes would never end. */
        [ACL_EGRESS] = {"EXIT", "DLDP: sends no data on one-way ports", "EGRESS", ACL_EGRESS_TYPE,
                        "OUT_PORTS,ETHER_TYPE", .first_rule = ACL_FRAMES_RULE},
    };

    return &shapes[role];
}

void acl_plan_type(const struct acl_shape *shape, struct row *fields)
{
    row_add(fields, "MATCHES", shape->matches);
    row_add(fields, "ACTIONS", "PACKET_ACTION,COUNTER");
    row_add(fields, "BIND_POINTS", "PORT,PORTCHANNEL");
}

void acl_plans_destroy(struct acl_plan plans[ACL_ROLE_COUNT])
{
    for (enum acl_role role = 0; role < ACL_ROLE_COUNT; role++) {
        map_clear(&plans[role].bind_points, NULL);
        map_clear(&plans[role].rules, row_free);
    }
}

static void add_rule(struct acl_plan *plan, const char *name, const char *priority,
                     const char *match, const char *value, const char *action)
{
    if (map_contains(&plan->rules, name))
        return;

    struct row *row = xzalloc(sizeof *row);
    row_add(row, "PRIORITY", priority);
    row_add(row, match, value);
    row_add(row, "PACKET_ACTION", action);
    map_put(&plan->rules, name, row);
}

/* There is no match on the destination MAC, so this takes in LACP too. Its own trap is a CPU
 * action, which a data-plane drop leaves alone. */
static void add_frames_rule(struct acl_plan *plan, const char *priority, const char *action)
{
    char ethertype[sizeof "0xffff"];

    snprintf(ethertype, sizeof ethertype, "0x%04x", FRAME_SIGNATURES[PROTOCOL_DLDP].ethertype);
    add_rule(plan, ACL_FRAMES_RULE, priority, "ETHER_TYPE", ethertype, action);
}

void acl_plans_add_port(struct acl_plan plans[ACL_ROLE_COUNT], const struct acl_need *need)
{
    /* A rule for each port, because orchagent changes a rule by deleting it first. */
    struct acl_rule_name block = acl_block_rule(need->port);

    if (need->no_room[STAGE_INGRESS])
        return;
    map_add(&plans[ACL_DROP].bind_points, need->bind_point);
    if (need->block)
        add_rule(&plans[ACL_DROP], block.text, HIGH_PRIORITY, "IN_PORTS", need->port, "DROP");
    if (need->punt) {
        map_add(&plans[ACL_PUNT].bind_points, need->bind_point);
        add_frames_rule(&plans[ACL_PUNT], LOW_PRIORITY, "COPY");
    }

    if (!need->egress || need->no_room[STAGE_EGRESS])
        return;
    map_add(&plans[ACL_EGRESS].bind_points, need->bind_point);
    add_frames_rule(&plans[ACL_EGRESS], HIGH_PRIORITY, "FORWARD");
    if (need->block)
        add_rule(&plans[ACL_EGRESS], block.text, LOW_PRIORITY, "OUT_PORTS", need->port, "DROP");
}

void acl_plans_stop_flooding(struct acl_plan plans[ACL_ROLE_COUNT])
{
    add_frames_rule(&plans[ACL_DROP], LOW_PRIORITY, "DROP");
}
