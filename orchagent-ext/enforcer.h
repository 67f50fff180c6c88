/* Gives the ledger's orders to the back ends, and gathers what they read back. */
#ifndef ORCHAGENT_EXT_ENFORCER_H
#define ORCHAGENT_EXT_ENFORCER_H

#include "orchagent-ext/backend.h"

#define BACKENDS_MAX 12

struct enforcer;

struct enforcer_spec {
    struct daemon *daemon;
    struct ledger *ledger;
    struct store *store;
    /* They are committed in this order. The list ends with NULL. */
    const struct backend_class *const *backends;

    /* A port's readings may have moved. 'port' is NULL for all of them. */
    void (*changed)(void *context, const char *port);
    void *context;
};

/* Changes nothing yet. Logs and returns NULL if a back end cannot start. */
struct enforcer *enforcer_create(const struct enforcer_spec *spec);

/* These leave every port as it is. The first runs the event loop, for last writes. */
void enforcer_wind_up(struct enforcer *enforcer);
void enforcer_destroy(struct enforcer *enforcer);

const struct links *enforcer_links(const struct enforcer *enforcer);

/* The ledger has changed for this port. Orders are gathered, and applied from the event loop. */
void enforcer_review(struct enforcer *enforcer, const char *port);

/* Applies them now. */
void enforcer_apply(struct enforcer *enforcer);

struct backend_reading {
    const char *backend;
    struct reading reading;
};

/* From each back end that applies to the port. Returns how many. */
size_t enforcer_read_back(const struct enforcer *enforcer, const char *port,
                          struct backend_reading readings[BACKENDS_MAX]);

/* Whether every order has been carried out. */
bool enforcer_is_settled(const struct enforcer *enforcer);

#endif
