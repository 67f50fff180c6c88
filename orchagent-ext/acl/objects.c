#include "orchagent-ext/acl/objects.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "orchagent-ext/acl/producer.h"

#define ANSWER_TIME (10 * SECOND)

/* The rest doubles with each failure in a row. */
#define REST_MIN SECOND
#define REST_MAX (16 * SECOND)

/* How long a failure is remembered once nobody tries again. */
#define FAILURE_MEMORY (2 * ANSWER_TIME)

struct object {
    enum acl_kind kind;
    enum acl_state state;
    usec_t deadline;    /* For whatever we are waiting for. */
    bool was_taken;     /* Since we wrote it. */
    struct row *update; /* Written, and not taken yet. */

    char *error;
    usec_t rest; /* 0 unless its creation failed. */
    usec_t retry_at;
    char key[];
};

static void free_object(void *pointer)
{
    struct object *object = pointer;

    row_free(object->update);
    free(object->error);
    free(object);
}

static struct object *get_object(struct acl_objects *objects, enum acl_kind kind, const char *key)
{
    struct object *object = map_get(&objects->by_key[kind], key);

    if (!object) {
        object = xzalloc(sizeof *object + strlen(key) + 1);
        object->kind = kind;
        memcpy(object->key, key, strlen(key));
        map_put(&objects->by_key[kind], key, object);
    }
    return object;
}

static void enter(struct object *object, enum acl_state state)
{
    object->state = state;
    object->deadline = monotonic_now() + ANSWER_TIME;
}

static bool is_overdue(const struct object *object)
{
    return monotonic_now() >= object->deadline;
}

/* 'status' may be NULL. */
static void set_error(struct object *object, const char *verb, const char *status)
{
    static const char *const kinds[] = {
        [ACL_TYPE] = "table type", [ACL_TABLE] = "table", [ACL_RULE] = "rule"};
    char *error = xasprintf("orchagent %s ACL %s %s%s%s", verb, kinds[object->kind],
                            safe_text(object->key).text, status ? ": " : "",
                            status ? safe_text(status).text : "");

    if (!object->error)
        log_warning("%s", error);
    free(object->error);
    object->error = error;
}

static void clear_error(struct object *object)
{
    free(object->error);
    object->error = NULL;
    object->rest = object->retry_at = 0;
}

static void send_delete(struct acl_objects *objects, struct object *object)
{
    producer_delete(objects->db, acl_kind_table(object->kind), object->key);
    row_free(object->update);
    object->update = NULL;
    enter(object, ACL_DELETING);
}

static void give_up(struct acl_objects *objects, struct object *object, const char *verb,
                    const char *status)
{
    set_error(object, verb, status);
    object->rest = object->rest ? 2 * object->rest : REST_MIN;
    if (object->rest > REST_MAX)
        object->rest = REST_MAX;
    object->retry_at = monotonic_now() + object->rest;
    send_delete(objects, object);
}

/* A write that is still in the queue stays there, so that a busy orchagent loses no more time. */
static void remind(struct acl_objects *objects, struct object *object)
{
    set_error(object, "has not read", NULL);
    producer_wake(objects->db, acl_kind_table(object->kind));
    enter(object, object->state);
}

static bool is_accepted(const struct object *object, const struct acl_traces *traces)
{
    return object->kind == ACL_TYPE || (traces->status && strcmp(traces->status, "Active") == 0);
}

static void observe_creating(struct acl_objects *objects, struct object *object,
                             const struct acl_traces *traces)
{
    if (!traces->taken) {
        if (traces->queued && is_overdue(object))
            remind(objects, object);
        else if (is_overdue(object))
            enter(object, ACL_ABSENT); /* Lost with a connection, or in a flush. */
    } else if (is_accepted(object, traces)) {
        clear_error(object);
        enter(object, ACL_ACTIVE);
    } else if (traces->status) {
        give_up(objects, object, "refused", traces->status);
    } else if (!object->was_taken) {
        object->was_taken = true;
        enter(object, ACL_CREATING);
    } else if (is_overdue(object)) {
        give_up(objects, object, "did not acknowledge", NULL);
    }
}

static void observe_update(struct acl_objects *objects, struct object *object,
                           const struct acl_traces *traces)
{
    if (row_equal(object->update, traces->taken) || (is_overdue(object) && !traces->queued)) {
        row_free(object->update);
        object->update = NULL;
    } else if (is_overdue(object)) {
        remind(objects, object);
    }
}

/* For an object that orchagent has taken: from us, or from an earlier run. */
static void observe_standing(struct acl_objects *objects, struct object *object,
                             const struct acl_traces *traces)
{
    if (object->update)
        observe_update(objects, object, traces);

    if (is_accepted(object, traces)) {
        if (!object->update)
            clear_error(object);
        object->state = ACL_ACTIVE;
    } else if (!traces->status) {
        if (object->state != ACL_UNCONFIRMED && object->state != ACL_DOUBTFUL)
            enter(object, ACL_UNCONFIRMED);
        else if (is_overdue(object))
            object->state = ACL_DOUBTFUL;
    } else if (object->kind == ACL_TABLE && strcmp(traces->status, "Inactive") == 0) {
        /* A refused update leaves the table as it was, which APPL_DB no longer shows. */
        object->state = ACL_DOUBTFUL;
    } else {
        give_up(objects, object, "refused", traces->status);
    }
}

static void observe_deleting(struct acl_objects *objects, struct object *object,
                             const struct acl_traces *traces)
{
    if (!traces->queued && !traces->taken && !traces->status) {
        if (!object->rest)
            clear_error(object);
        enter(object, ACL_ABSENT);
    } else if (traces->status && strcmp(traces->status, "Pending removal") == 0) {
        /* orchagent keeps trying by itself. */
        set_error(object, "cannot remove", traces->status);
    } else if (is_overdue(object)) {
        set_error(object, "has not removed", NULL);
        send_delete(objects, object);
    }
}

static void observe(struct acl_objects *objects, struct object *object)
{
    struct acl_traces traces = swss_find_entry(objects->swss, object->kind, object->key);

    if (object->state == ACL_DELETING) {
        observe_deleting(objects, object, &traces);
    } else if (object->state == ACL_CREATING) {
        observe_creating(objects, object, &traces);
    } else if (traces.taken) {
        observe_standing(objects, object, &traces);
    } else if (traces.queued) {
        object->was_taken = false;
        enter(object, ACL_CREATING);
    } else if (traces.status) {
        /* Left alone, it would pass for the answer to our next write. */
        send_delete(objects, object);
    } else {
        object->state = ACL_ABSENT;
    }
}

void acl_objects_observe(struct acl_objects *objects)
{
    for (enum acl_kind kind = 0; kind < ACL_KIND_COUNT; kind++) {
        struct map keys = {0};

        swss_list_entries(objects->swss, kind, &keys);
        MAP_FOR_EACH (node, &keys)
            get_object(objects, kind, node->key);
        map_clear(&keys, NULL);

        MAP_FOR_EACH (node, &objects->by_key[kind]) {
            struct object *object = node->value;

            observe(objects, object);
            if (object->state == ACL_ABSENT &&
                (!object->rest || monotonic_now() > object->retry_at + FAILURE_MEMORY))
                free_object(map_remove(&objects->by_key[kind], node->key));
        }
    }
}

void acl_objects_adopt(struct acl_objects *objects)
{
    acl_objects_destroy(objects);
    for (enum acl_kind kind = 0; kind < ACL_KIND_COUNT; kind++) {
        struct map keys = {0};

        swss_list_entries(objects->swss, kind, &keys);
        MAP_FOR_EACH (node, &keys) {
            struct acl_traces traces = swss_find_entry(objects->swss, kind, node->key);

            /* A status alone is from before a cold restart. */
            if (traces.taken || traces.queued)
                get_object(objects, kind, node->key)->state = ACL_FOUND;
        }
        map_clear(&keys, NULL);
    }
}

void acl_objects_destroy(struct acl_objects *objects)
{
    for (enum acl_kind kind = 0; kind < ACL_KIND_COUNT; kind++)
        map_clear(&objects->by_key[kind], free_object);
}

bool acl_objects_are_binding(const struct acl_objects *objects)
{
    MAP_FOR_EACH (node, &objects->by_key[ACL_TABLE]) {
        const struct object *object = node->value;

        if (object->state == ACL_CREATING || object->update)
            return true;
    }
    return false;
}

bool acl_objects_are_steady(const struct acl_objects *objects)
{
    for (enum acl_kind kind = 0; kind < ACL_KIND_COUNT; kind++) {
        MAP_FOR_EACH (node, &objects->by_key[kind]) {
            const struct object *object = node->value;

            if (object->state != ACL_ACTIVE || object->update)
                return false;
        }
    }
    return true;
}

bool acl_objects_are_gone(const struct acl_objects *objects)
{
    for (enum acl_kind kind = 0; kind < ACL_KIND_COUNT; kind++) {
        MAP_FOR_EACH (node, &objects->by_key[kind]) {
            if (acl_object_state(objects, kind, node->key) != ACL_ABSENT)
                return false;
        }
    }
    return true;
}

enum acl_state acl_object_state(const struct acl_objects *objects, enum acl_kind kind,
                                const char *key)
{
    const struct object *object = map_get(&objects->by_key[kind], key);

    return object ? object->state : ACL_ABSENT;
}

bool acl_object_is_resting(const struct acl_objects *objects, enum acl_kind kind, const char *key)
{
    const struct object *object = map_get(&objects->by_key[kind], key);

    return object && monotonic_now() < object->retry_at;
}

const char *acl_object_error(const struct acl_objects *objects, enum acl_kind kind, const char *key)
{
    const struct object *object = map_get(&objects->by_key[kind], key);

    return object ? object->error : NULL;
}

void acl_object_create(struct acl_objects *objects, enum acl_kind kind, const char *key,
                       const struct row *fields)
{
    struct object *object = get_object(objects, kind, key);

    if (object->state != ACL_ABSENT || acl_object_is_resting(objects, kind, key))
        return;
    producer_set(objects->db, acl_kind_table(kind), key, fields);
    object->was_taken = false;
    enter(object, ACL_CREATING);
}

void acl_object_update(struct acl_objects *objects, const char *table, const struct row *fields)
{
    struct object *object = map_get(&objects->by_key[ACL_TABLE], table);

    if (!object || object->state != ACL_ACTIVE || object->update ||
        swss_find_entry(objects->swss, ACL_TABLE, table).queued)
        return;
    producer_set(objects->db, acl_kind_table(ACL_TABLE), table, fields);
    object->update = row_clone(fields);
    enter(object, ACL_ACTIVE);
}

void acl_object_delete(struct acl_objects *objects, enum acl_kind kind, const char *key)
{
    struct object *object = map_get(&objects->by_key[kind], key);

    if (!object || object->state == ACL_ABSENT || object->state == ACL_DELETING)
        return;

    /* Until our own write is in sight, the lack of traces would pass for the end of the deletion.
     */
    struct acl_traces traces = swss_find_entry(objects->swss, kind, key);
    if (traces.queued || traces.taken)
        send_delete(objects, object);
}
