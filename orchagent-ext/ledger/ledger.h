/* The ledger: which ports run the protocol, which are blocked, and what we changed on each. All
 * that dldporchd does to the world follows from it. This file has the rules, and does no I/O. */
#ifndef ORCHAGENT_EXT_LEDGER_LEDGER_H
#define ORCHAGENT_EXT_LEDGER_LEDGER_H

#include "common/verdict/roster.h"

/* Far more than a switch has. News of further ports is dropped. */
#define LEDGER_PORTS_MAX 16384

struct ledger_entry {
    bool enabled; /* If not, the entry has no verdict, and lasts only as long as its marks. */
    struct verdict verdict;
    unsigned protocols; /* Those that it may speak, from the roster. */
    struct map marks;   /* name -> string */
};

/* A zeroed struct is an empty ledger. Anyone may read it; only this module changes it. */
struct ledger {
    generation_t roster;
    struct map entries; /* port -> struct ledger_entry */
    uint64_t revision;  /* Grows with each change. */

    /* May be NULL. A port was turned on or off, or got a verdict or other protocols. It must not
     * change the ledger. */
    void (*changed)(void *context, const char *port);
    void *context;
};

void ledger_clear(struct ledger *ledger);

/* The verdict that stands, or NULL if the port is off. */
const struct verdict *ledger_verdict(const struct ledger *ledger, const char *port);

/* A set with a bit for each; empty if the port is off. */
unsigned ledger_protocols(const struct ledger *ledger, const char *port);

/* Old news changes nothing. A verdict that is newer than the roster turns its port on. */
void ledger_take_verdict(struct ledger *ledger, const char *port, const struct verdict *verdict);
void ledger_take_roster(struct ledger *ledger, const struct roster *roster);

/* A block, or an open port, that was found in place. Any real verdict outweighs it. */
void ledger_take_finding(struct ledger *ledger, const char *port, bool blocked);

/* A mark is a back end's note of something that it must undo. A value of NULL removes it. Only
 * printable ASCII without " and \ is saved faithfully. */
const char *ledger_mark(const struct ledger *ledger, const char *port, const char *name);
void ledger_set_mark(struct ledger *ledger, const char *port, const char *name, const char *value);

#endif
