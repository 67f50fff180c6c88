/* Saying which entries were rejected, in STATE_DB and in the log. */
#ifndef DLDPMGRD_STATUS_H
#define DLDPMGRD_STATUS_H

#include "common/base/map.h"
#include "common/redis/db.h"

struct status;

struct status *status_create(struct db *state_db);
void status_destroy(struct status *status);

/* Takes what accept_config() returned. */
void status_publish(struct status *status, struct map errors);

#endif
