#include "orchagent-ext/acl/plan.h"

#include <stdio.h>
#include <string.h>

#include "common/base/frames.h"

#define BLOCK_PREFIX "BLOCK_"

/* The allowed range differs between ASICs. SONiC's own mux rules use 999. */
#define BLOCK_PRIORITY "999"
#define FRAMES_PRIORITY "998"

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

void acl_plan_type(struct row *fields)
{
    row_add(fields, "MATCHES", "IN_PORTS,ETHER_TYPE");
    row_add(fields, "ACTIONS", "PACKET_ACTION,COUNTER");
    row_add(fields, "BIND_POINTS", "PORT,PORTCHANNEL");
}

void acl_plans_init(struct acl_plan plans[ACL_ROLE_COUNT])
{
    plans[ACL_PUNT] = (struct acl_plan){.description = "DLDP: copies its frames to the CPU"};
    plans[ACL_DROP] = (struct acl_plan){.description = "DLDP: blocks one-way ports"};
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
static void add_frames_rule(struct acl_plan *plan, const char *action)
{
    char ethertype[sizeof "0xffff"];

    snprintf(ethertype, sizeof ethertype, "0x%04x", FRAME_SIGNATURES[FRAMES_DLDP].ethertype);
    add_rule(plan, ACL_FRAMES_RULE, FRAMES_PRIORITY, "ETHER_TYPE", ethertype, action);
}

void acl_plans_add_port(struct acl_plan plans[ACL_ROLE_COUNT], const char *port,
                        const char *bind_point, bool punt, bool block)
{
    struct acl_plan *drop = &plans[ACL_DROP];

    map_add(&drop->bind_points, bind_point);
    /* A rule for each port, because orchagent changes a rule by deleting it first. */
    if (block)
        add_rule(drop, acl_block_rule(port).text, BLOCK_PRIORITY, "IN_PORTS", port, "DROP");
    if (punt) {
        map_add(&plans[ACL_PUNT].bind_points, bind_point);
        add_frames_rule(&plans[ACL_PUNT], "COPY");
        add_frames_rule(drop, "DROP");
    }
}
