#include "orchagent-ext/acl/tables.h"

void acl_tables_init(struct acl_table tables[ACL_ROLE_COUNT], struct acl_objects *objects)
{
    for (enum acl_role role = 0; role < ACL_ROLE_COUNT; role++)
        acl_table_init(&tables[role], objects, acl_shape_of(role));
}

void acl_tables_destroy(struct acl_table tables[ACL_ROLE_COUNT])
{
    for (enum acl_role role = 0; role < ACL_ROLE_COUNT; role++)
        acl_table_destroy(&tables[role]);
}

void acl_tables_survey(struct acl_table tables[ACL_ROLE_COUNT])
{
    for (enum acl_role role = 0; role < ACL_ROLE_COUNT; role++)
        acl_table_survey(&tables[role]);
}

static void sync_type(struct acl_table *table, bool needed)
{
    const struct acl_copy *copy = table->current;
    struct row fields = {0};

    acl_plan_type(copy->shape, &fields);
    if (needed)
        acl_object_create(copy->objects, ACL_TYPE, copy->shape->type, &fields);
    else
        acl_object_delete(copy->objects, ACL_TYPE, copy->shape->type);
    row_clear(&fields);
}

void acl_tables_sync(struct acl_table tables[ACL_ROLE_COUNT],
                     const struct acl_plan plans[ACL_ROLE_COUNT])
{
    bool needs_type[ACL_ROLE_COUNT];

    for (enum acl_role role = 0; role < ACL_ROLE_COUNT; role++)
        needs_type[role] = acl_table_sync(&tables[role], &plans[role]);
    sync_type(&tables[ACL_DROP], needs_type[ACL_PUNT] || needs_type[ACL_DROP]);
    sync_type(&tables[ACL_EGRESS], needs_type[ACL_EGRESS]);
}

static bool unlist(struct acl_copy *copy, const struct acl_table *drop, bool leaving)
{
    const struct swss *swss = copy->objects->swss;
    struct map ports = {0};

    MAP_FOR_EACH (node, &copy->listed) {
        if (swss_port_is_for_lag(swss, node->key) ||
            (leaving && !swss_port_is_removed(swss, node->key) &&
             !acl_table_has(drop, acl_block_rule(node->key).text)))
            map_add(&ports, node->key);
    }

    bool any = map_count(&ports);
    if (any)
        acl_copy_unlist(copy, &ports);
    map_clear(&ports, NULL);
    return any;
}

bool acl_tables_unlist(struct acl_table tables[ACL_ROLE_COUNT], bool leaving)
{
    bool any = false;

    for (enum acl_role role = 0; role < ACL_ROLE_COUNT; role++) {
        any |= unlist(tables[role].current, &tables[ACL_DROP], leaving);
        any |= unlist(tables[role].spare, &tables[ACL_DROP], leaving);
    }
    return any;
}
