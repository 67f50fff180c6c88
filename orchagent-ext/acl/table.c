#include "orchagent-ext/acl/table.h"

#include <stdio.h>

#include "common/base/log.h"

void acl_table_init(struct acl_table *table, struct acl_objects *objects,
                    const struct acl_shape *shape)
{
    *table = (struct acl_table){.current = &table->copies[0], .spare = &table->copies[1]};
    for (size_t i = 0; i < ARRAY_SIZE(table->copies); i++) {
        struct acl_copy *copy = &table->copies[i];

        copy->objects = objects;
        copy->shape = shape;
        snprintf(copy->name, sizeof copy->name, ACL_TABLE_PREFIX "%.4s_%c", shape->role, "AB"[i]);
    }
}

void acl_table_destroy(struct acl_table *table)
{
    acl_copy_destroy(table->current);
    acl_copy_destroy(table->spare);
}

void acl_table_survey(struct acl_table *table)
{
    for (size_t i = 0; i < ARRAY_SIZE(table->copies); i++) {
        acl_copy_survey(&table->copies[i]);
        table->copies[i].retired &= !acl_copy_is_gone(&table->copies[i]);
    }
}

bool acl_table_exists(const struct acl_table *table)
{
    return !acl_copy_is_gone(table->current) || !acl_copy_is_gone(table->spare);
}

bool acl_table_binds(const struct acl_table *table, const char *bind_point)
{
    for (size_t i = 0; i < ARRAY_SIZE(table->copies); i++) {
        if (map_contains(&table->copies[i].listed, bind_point) ||
            map_contains(&table->copies[i].unlisted, bind_point))
            return true;
    }
    return false;
}

bool acl_table_has(const struct acl_table *table, const char *rule)
{
    return acl_copy_stands(table->current, rule) || acl_copy_stands(table->spare, rule);
}

static void retire_if_defective(struct acl_copy *copy, const struct acl_plan *plan)
{
    const char *defect = copy->retired ? NULL : acl_copy_defect(copy, plan);

    if (defect) {
        log_notice("replacing ACL table %s: %s", copy->name, defect);
        copy->retired = true;
    }
}

/* How many planned rules would be lost with 'copy'. 'heir' is NULL, or has some of them. */
static size_t rules_at_stake(const struct acl_copy *copy, const struct acl_copy *heir,
                             const struct acl_plan *plan)
{
    size_t count = 0;

    if (!acl_copy_stands(copy, NULL))
        return 0;
    MAP_FOR_EACH (node, &copy->rules) {
        count += map_contains(&plan->rules, node->key) && acl_copy_stands(copy, node->key) &&
                 !(heir && acl_copy_state(heir, node->key) == ACL_ACTIVE);
    }
    return count;
}

static bool should_swap(const struct acl_table *table, const struct acl_plan *plan)
{
    const struct acl_copy *current = table->current;
    const struct acl_copy *spare = table->spare;

    if (!spare->retired)
        return current->retired || (acl_copy_is_gone(current) && !acl_copy_is_gone(spare));
    /* With both retired, the current one makes way, so let that be the one that does less. */
    return current->retired &&
           rules_at_stake(spare, NULL, plan) < rules_at_stake(current, NULL, plan);
}

static void choose_current(struct acl_table *table, const struct acl_plan *plan)
{
    retire_if_defective(table->current, plan);
    retire_if_defective(table->spare, plan);
    if (should_swap(table, plan)) {
        struct acl_copy *old = table->current;

        table->current = table->spare;
        table->spare = old;
    }
    table->spare->retired = !acl_copy_is_gone(table->spare);
}

static void phase_out_spare(struct acl_table *table, const struct acl_plan *plan)
{
    const struct acl_copy *heir = table->current->retired ? NULL : table->current;

    if (!rules_at_stake(table->spare, heir, plan)) {
        acl_copy_dismantle(table->spare);
        return;
    }
    /* The ASIC may have no room for a second copy. New blocks and ports must not wait for that. */
    if (acl_copy_error(table->current, NULL))
        acl_copy_build(table->spare, plan);
    else
        acl_copy_prune(table->spare, plan);
}

bool acl_table_sync(struct acl_table *table, const struct acl_plan *plan)
{
    if (!map_count(&plan->bind_points)) {
        acl_copy_dismantle(table->current);
        acl_copy_dismantle(table->spare);
        return acl_table_exists(table);
    }

    choose_current(table, plan);
    if (table->current->retired)
        acl_copy_dismantle(table->current);
    else
        acl_copy_build(table->current, plan);
    phase_out_spare(table, plan);

    /* A type has no status, so a retry of the table starts with the type, in case that was it. */
    return acl_table_exists(table) ||
           !acl_object_is_resting(table->current->objects, ACL_TABLE, table->current->name);
}

static bool copy_applies(const struct acl_copy *copy, const char *bind_point, const char *rule)
{
    return map_contains(&copy->listed, bind_point) && acl_copy_state(copy, NULL) == ACL_ACTIVE &&
           acl_copy_state(copy, rule) == ACL_ACTIVE;
}

enum outcome acl_table_applies(const struct acl_table *table, const char *bind_point,
                               const char *rule, const char **error)
{
    const struct acl_copy *current = table->current;

    if (copy_applies(current, bind_point, rule) || copy_applies(table->spare, bind_point, rule))
        return OUTCOME_DONE;

    /* The first cause in the order of creation. */
    *error = acl_object_error(current->objects, ACL_TYPE, current->shape->type);
    if (!*error)
        *error = acl_copy_error(current, NULL);
    if (!*error)
        *error = acl_copy_error(current, rule);
    return *error ? OUTCOME_FAILED : OUTCOME_PENDING;
}

enum outcome acl_table_lacks(const struct acl_table *table, const char *rule, const char **error)
{
    for (size_t i = 0; i < ARRAY_SIZE(table->copies); i++) {
        if (acl_copy_state(&table->copies[i], rule) != ACL_ABSENT) {
            *error = acl_copy_error(&table->copies[i], rule);
            return *error ? OUTCOME_FAILED : OUTCOME_PENDING;
        }
    }
    return OUTCOME_DONE;
}
