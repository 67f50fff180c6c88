/* Publishes what came of each verdict, in DLDP_ENFORCE_TABLE and the log. */
#ifndef ORCHAGENT_EXT_RESULTS_H
#define ORCHAGENT_EXT_RESULTS_H

#include "orchagent-ext/enforcer.h"
#include "orchagent-ext/intake.h"

struct results;

/* What it reads. They must outlive it. */
struct results_sources {
    const struct ledger *ledger;
    const struct store *store;
    const struct enforcer *enforcer;
    const struct intake *intake;
};

struct results *results_create(struct db *state_db, const struct results_sources *sources);
void results_destroy(struct results *results);

/* Reads the port again, from the event loop. 'port' is NULL for all of them. */
void results_refresh(struct results *results, const char *port);

/* Whether every order has been published as done or failed. */
bool results_are_final(const struct results *results);

#endif
