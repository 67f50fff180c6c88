#include "orchagent-ext/acl/copy.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "orchagent-ext/acl/producer.h"

#define ALSO_BOUND "; also bound to "

static char *key_of(const struct acl_copy *copy, const char *rule)
{
    return rule ? xasprintf("%s:%s", copy->name, rule) : xstrdup(copy->name);
}

static void add_list(struct map *names, const char *list)
{
    char *text = xstrdup(list);
    char *rest = NULL;

    for (char *name = strtok_r(text, ",", &rest); name; name = strtok_r(NULL, ",", &rest))
        map_add(names, name);
    free(text);
}

static void add_all(struct map *names, const struct map *more)
{
    MAP_FOR_EACH (node, more)
        map_add(names, node->key);
}

/* Empties 'names'. The caller frees the result. */
static char *take_list(struct map *names)
{
    char *list = NULL;
    size_t size = 0;
    FILE *out = xcheck(open_memstream(&list, &size));

    map_sort(names);
    MAP_FOR_EACH (node, names)
        fprintf(out, "%s%s", node == names->head ? "" : ",", node->key);
    fclose(out);
    map_clear(names, NULL);
    return xcheck(list);
}

static const struct row *stored_row(const struct acl_copy *copy)
{
    return swss_find_entry(copy->objects->swss, ACL_TABLE, copy->name).taken;
}

void acl_copy_destroy(struct acl_copy *copy)
{
    map_clear(&copy->listed, NULL);
    map_clear(&copy->unlisted, NULL);
    map_clear(&copy->rules, free);
}

void acl_copy_survey(struct acl_copy *copy)
{
    const struct row *stored = stored_row(copy);
    const char *note = strstr(row_text(stored, "POLICY_DESC"), ALSO_BOUND);
    size_t len = strlen(copy->name);

    acl_copy_destroy(copy);
    add_list(&copy->listed, row_text(stored, "PORTS"));
    if (note)
        add_list(&copy->unlisted, note + strlen(ALSO_BOUND));

    MAP_FOR_EACH (node, &copy->objects->by_key[ACL_RULE]) {
        if (strncmp(node->key, copy->name, len) == 0 &&
            acl_object_state(copy->objects, ACL_RULE, node->key) != ACL_ABSENT)
            map_put(&copy->rules, node->key + len + 1, xstrdup(node->key));
    }
}

enum acl_state acl_copy_state(const struct acl_copy *copy, const char *rule)
{
    char *key = key_of(copy, rule);
    enum acl_state state = acl_object_state(copy->objects, rule ? ACL_RULE : ACL_TABLE, key);

    free(key);
    return state;
}

const char *acl_copy_error(const struct acl_copy *copy, const char *rule)
{
    char *key = key_of(copy, rule);
    const char *error = acl_object_error(copy->objects, rule ? ACL_RULE : ACL_TABLE, key);

    free(key);
    return error;
}

bool acl_copy_stands(const struct acl_copy *copy, const char *rule)
{
    enum acl_state state = acl_copy_state(copy, rule);

    return state == ACL_ACTIVE || state == ACL_UNCONFIRMED || state == ACL_DOUBTFUL;
}

bool acl_copy_is_gone(const struct acl_copy *copy)
{
    return acl_copy_state(copy, NULL) == ACL_ABSENT && !map_count(&copy->rules);
}

static bool has_lag_member(const struct swss *swss, const struct map *bind_points)
{
    MAP_FOR_EACH (node, bind_points) {
        if (swss_port_is_for_lag(swss, node->key))
            return true;
    }
    return false;
}

/* orchagent refuses a list that has a LAG member in it, and must not be given one that has lost a
 * member: see write_table(). So the list can never change again. */
static bool binds_lag_member(const struct acl_copy *copy)
{
    return has_lag_member(copy->objects->swss, &copy->listed) ||
           has_lag_member(copy->objects->swss, &copy->unlisted);
}

static bool is_subset(const struct map *part, const struct map *whole)
{
    MAP_FOR_EACH (node, part) {
        if (!map_contains(whole, node->key))
            return false;
    }
    return true;
}

const char *acl_copy_defect(const struct acl_copy *copy, const struct acl_plan *plan)
{
    if (!acl_copy_stands(copy, NULL))
        return map_count(&copy->rules) ? "its rules have outlived it" : NULL;
    if (binds_lag_member(copy))
        return "a port that it is bound to has joined a LAG";
    if (!is_subset(&copy->listed, &plan->bind_points) ||
        !is_subset(&copy->unlisted, &plan->bind_points))
        return "a port or LAG is to be unbound";
    if (acl_copy_state(copy, NULL) == ACL_DOUBTFUL)
        return "orchagent does not report it as active";

    MAP_FOR_EACH (node, &copy->rules) {
        const struct row *taken = swss_find_entry(copy->objects->swss, ACL_RULE, node->value).taken;
        const struct row *planned = map_get(&plan->rules, node->key);

        /* Writing the rule again would lift it for a moment. */
        if (planned && acl_copy_state(copy, node->key) == ACL_DOUBTFUL)
            return "orchagent does not report one of its rules as active";
        if (planned && taken && !row_equal(planned, taken))
            return "one of its rules is not as we write it";
    }
    return NULL;
}

/* If a port that is taken off the list has joined a LAG by the time that orchagent reads it, a null
 * binding is recorded, and deleting the table later aborts orchagent. So the list keeps every port
 * that exists. What is not in PORT is a LAG, or a port that is waiting to be deleted. */
static void write_table(struct acl_copy *copy, const struct acl_plan *plan, bool may_shrink)
{
    struct map bind_points = {0};
    struct row row = {0};

    add_all(&bind_points, &copy->listed);
    add_all(&bind_points, &copy->unlisted);
    MAP_FOR_EACH (node, &bind_points) {
        if (may_shrink && swss_port_is_removed(copy->objects->swss, node->key))
            map_remove(&bind_points, node->key);
    }
    add_all(&bind_points, &plan->bind_points);

    char *list = take_list(&bind_points);
    row_add(&row, "TYPE", copy->shape->type);
    row_add(&row, "STAGE", copy->shape->stage);
    row_add(&row, "PORTS", list);
    row_add(&row, "POLICY_DESC", copy->shape->description);
    if (acl_copy_state(copy, NULL) == ACL_ABSENT)
        acl_object_create(copy->objects, ACL_TABLE, copy->name, &row);
    else if (!row_is(stored_row(copy), "PORTS", list) || map_count(&copy->unlisted))
        acl_object_update(copy->objects, copy->name, &row);
    row_clear(&row);
    free(list);
}

void acl_copy_unlist(struct acl_copy *copy, const struct map *ports)
{
    struct map names = {0};
    struct row fields = {0};

    MAP_FOR_EACH (node, &copy->listed) {
        if (!map_contains(ports, node->key))
            map_add(&names, node->key);
    }
    char *listed = take_list(&names);
    add_all(&names, &copy->unlisted);
    add_all(&names, ports);
    char *unlisted = take_list(&names);
    char *description = xasprintf("%s" ALSO_BOUND "%s", copy->shape->description, unlisted);

    row_add(&fields, "PORTS", listed);
    row_add(&fields, "POLICY_DESC", description);
    producer_amend(copy->objects->db, acl_kind_table(ACL_TABLE), copy->name,
                   (struct row_field){"PORTS", row_text(stored_row(copy), "PORTS")}, &fields);
    row_clear(&fields);
    free(description);
    free(unlisted);
    free(listed);
}

bool acl_copy_prune(struct acl_copy *copy, const struct acl_plan *plan)
{
    bool pruned = true;

    MAP_FOR_EACH (node, &copy->rules) {
        if (!map_contains(&plan->rules, node->key)) {
            acl_object_delete(copy->objects, ACL_RULE, node->value);
            pruned = false;
        }
    }
    return pruned;
}

static void add_rules(struct acl_copy *copy, const struct acl_plan *plan)
{
    enum acl_state state = acl_copy_state(copy, NULL);
    const char *first = copy->shape->first_rule;

    /* A block does not wait for the status of a table that is merely unconfirmed. */
    if (state != ACL_ACTIVE && state != ACL_UNCONFIRMED)
        return;
    MAP_FOR_EACH (node, &plan->rules) {
        if (first && strcmp(node->key, first) != 0 && !acl_copy_stands(copy, first))
            continue;

        char *key = key_of(copy, node->key);
        acl_object_create(copy->objects, ACL_RULE, key, node->value);
        free(key);
    }
}

void acl_copy_build(struct acl_copy *copy, const struct acl_plan *plan)
{
    if (acl_copy_state(copy, NULL) == ACL_ABSENT) {
        if (acl_object_state(copy->objects, ACL_TYPE, copy->shape->type) == ACL_ACTIVE)
            write_table(copy, plan, true);
        return;
    }

    /* orchagent deletes a removed port as soon as it is unbound, so its rule must go first. */
    bool pruned = acl_copy_prune(copy, plan);
    if (!binds_lag_member(copy))
        write_table(copy, plan, pruned);
    add_rules(copy, plan);
}

void acl_copy_dismantle(struct acl_copy *copy)
{
    if (acl_copy_prune(copy, &(struct acl_plan){0}))
        acl_object_delete(copy->objects, ACL_TABLE, copy->name);
}
