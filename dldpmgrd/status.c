#include "dldpmgrd/status.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/redis/publisher.h"

struct status {
    struct publisher *publisher;
    struct map errors; /* As last published. */
};

void status_publish(struct status *status, struct map errors)
{
    MAP_FOR_EACH (node, &errors) {
        const char *error = node->value;
        char *previous = map_remove(&status->errors, node->key);
        struct row row = {0};

        if (*error && (!previous || strcmp(previous, error) != 0))
            log_error("rejected %s. The last good settings stay in force", error);
        else if (!*error && previous && *previous)
            log_notice("the settings for %s are accepted again", node->key);
        free(previous);

        row_add(&row, "status", *error ? "rejected" : "ok");
        row_add(&row, "error", error);
        publisher_set(status->publisher, 0, node->key, &row);
    }
    publisher_keep_only(status->publisher, 0, &errors);
    map_clear(&status->errors, free);
    status->errors = errors;
    publisher_start(status->publisher);
}

struct status *status_create(struct db *state_db)
{
    static const char *const tables[] = {STATE_CONFIG_STATUS_TABLE};
    struct status *status = xzalloc(sizeof *status);

    status->publisher = publisher_create(state_db, &(struct publisher_spec){tables, 1, false});
    return status;
}

void status_destroy(struct status *status)
{
    map_clear(&status->errors, free);
    free(status);
}
