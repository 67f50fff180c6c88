/* Where the ledger is kept. The run-time file outlasts the process, and belongs to one boot and one
 * network namespace. If the service manager gives us a state directory, a second file there takes
 * the blocks over a boot or a power cut. */
#ifndef ORCHAGENT_EXT_LEDGER_STORE_H
#define ORCHAGENT_EXT_LEDGER_STORE_H

#include <event2/event.h>

#include "orchagent-ext/ledger/ledger.h"

struct store;

/* Fills the empty 'ledger' from the files; one that is damaged is logged and set aside. Call it
 * before dropping privileges, as it makes a directory. 'problem_changed' is for store_problem(). */
struct store *store_open(struct event_base *base, struct ledger *ledger,
                         void (*problem_changed)(void *context), void *context);

/* Saves for the last time. Returns whether that worked. */
bool store_close(struct store *store);

/* Whether there was a run-time file. If not, the ledger knows nothing of what is in place. */
bool store_had_ledger(const struct store *store);

/* For an operator's shell, which lacks the service's environment: takes over the blocks that the
 * service saved, if it ran in this namespace. */
void store_include_service(struct store *store);

/* Writes the ledger if it has changed. It does not wait for a disk. A failure is logged, and tried
 * again. */
void store_save(struct store *store);

/* Why the ledger is not saved, or NULL. */
const char *store_problem(const struct store *store);

#endif
