/* Brings verdicts into the ledger, from the local socket and from STATE_DB. Either is enough. */
#ifndef ORCHAGENT_EXT_INTAKE_H
#define ORCHAGENT_EXT_INTAKE_H

#include "common/redis/db.h"
#include "common/verdict/claim.h"
#include "orchagent-ext/ledger/ledger.h"

struct intake;

/* 'record_changed' is called when STATE_DB has news of a port, or with NULL of all. */
struct intake *intake_create(struct db *state_db, struct claim *claim, struct ledger *ledger,
                             void (*record_changed)(void *context, const char *port),
                             void *context);
void intake_destroy(struct intake *intake);

/* The ledger has changed for this port. dldpsyncd is told if it cannot know. */
void intake_share(struct intake *intake, const char *port);

/* The name by which dldpsyncd knows this run of ours. */
const char *intake_run(const struct intake *intake);

bool intake_has_read_record(const struct intake *intake);

/* Whether dldpsyncd has written to this run of Redis. */
bool intake_has_heard(const struct intake *intake);

/* Whether STATE_DB has yet to show what the socket has told us of the port. */
bool intake_record_lags(const struct intake *intake, const char *port);

/* Whether STATE_DB says that dldpsyncd has not judged the port. */
bool intake_is_unjudged(const struct intake *intake, const char *port);

#endif
