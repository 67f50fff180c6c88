/* What a way of blocking ports must provide. The enforcer drives every back end the same way:
 *
 *   1. The back end finds what an earlier run left in place, reports each such port with
 *      enforcer_found(), and calls enforcer_backend_ready(). It changes nothing before that.
 *   2. It is told each port's order with set(), and then commit(). From then on it keeps the world
 *      matching, by itself, and calls enforcer_outcome_changed() when an outcome may have moved. */
#ifndef ORCHAGENT_EXT_BACKEND_H
#define ORCHAGENT_EXT_BACKEND_H

#include "common/daemon/daemon.h"

struct enforcer;

enum order {
    ORDER_NONE, /* Not a DLDP port: undo all that we did to it. */
    ORDER_FORWARD,
    ORDER_BLOCK
};

enum outcome { OUTCOME_DONE, OUTCOME_PENDING, OUTCOME_FAILED };

struct backend_class {
    const char *name;
    /* Logs and returns NULL if the back end cannot work at all. */
    void *(*create)(struct daemon *daemon, struct enforcer *enforcer);
    void (*destroy)(void *backend);

    void (*set)(void *backend, const char *port, enum order order);
    void (*commit)(void *backend);

    /* On OUTCOME_FAILED, '*error' is set, and is valid until the next call into the back end. */
    enum outcome (*outcome)(void *backend, const char *port, const char **error);
    /* Whether every order has been carried out, those for departed ports included. */
    bool (*is_settled)(void *backend);
};

extern const struct backend_class KERNEL_BACKEND;
extern const struct backend_class ACL_BACKEND;

void enforcer_found(struct enforcer *enforcer, const char *port, bool blocked);
void enforcer_backend_ready(struct enforcer *enforcer, const struct backend_class *class);

/* 'port' is NULL for all of them. */
void enforcer_outcome_changed(struct enforcer *enforcer, const char *port);

#endif
