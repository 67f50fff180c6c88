/* What a way of blocking ports must provide. The ledger decides; a back end applies, and reads
 * back.
 *
 *   1. A back end looks at what an earlier run left in place, tells the host of each such port with
 *      found(), and calls ready(). It changes nothing before that.
 *   2. It is told each port's order with set(), and then commit(). From then on it keeps the world
 *      matching, by itself, and calls changed() when a reading may have moved.
 *
 * Whatever it changes that it could not recognise later as its own, it first notes as a mark in the
 * ledger, and saves. A port stays in the ledger, and is given ORDER_NONE after each start, until
 * its marks are gone. */
#ifndef ORCHAGENT_EXT_BACKEND_H
#define ORCHAGENT_EXT_BACKEND_H

#include "common/daemon/daemon.h"
#include "common/netlink/links.h"
#include "orchagent-ext/ledger/store.h"

enum order {
    ORDER_NONE, /* The protocol is off: undo all that we did to the port. */
    ORDER_FORWARD,
    ORDER_BLOCK
};

/* From best to worst. */
enum outcome { OUTCOME_DONE, OUTCOME_PENDING, OUTCOME_FAILED };

/* What a back end sees on a port. It starts zeroed. The strings are valid until the next call into
 * the back end. */
struct reading {
    enum outcome outcome;
    const char *error; /* With OUTCOME_FAILED. */
    const char *warning;
    const char *warning_detail;
    const char *still_used_by; /* What sends traffic to the port although it is blocked. */
    const char *punt;          /* "ready", "pending" or "refused": do frames reach the netdev? */
    bool punt_kept;            /* It is pending, but was in place and may still work. */
};

/* It outlives the back ends. */
struct backend_host {
    struct daemon *daemon;
    struct ledger *ledger;
    struct store *store;
    const struct links *links;

    void *context;
    void (*found)(void *context, const char *port, bool blocked);
    void (*ready)(void *context);
    void (*changed)(void *context, const char *port); /* NULL for all of them. */
};

struct backend_class {
    const char *name;
    /* Logs and returns NULL if the back end cannot work at all. */
    void *(*create)(const struct backend_host *host);
    void (*destroy)(void *backend);

    void (*set)(void *backend, const char *port, enum order order);
    void (*commit)(void *backend);
    /* May be NULL. The netdev of this name came, went or changed; commit() follows. */
    void (*link_changed)(void *backend, const char *name);

    /* Returns whether the back end applies to the port. */
    bool (*read_back)(void *backend, const char *port, struct reading *reading);
    /* Whether every order has been carried out, those for departed ports included. */
    bool (*is_settled)(void *backend);

    /* May be NULL. The daemon is stopping. It is called until it returns false, or for a second. */
    bool (*wind_up)(void *backend);
    /* Its readings have a 'punt', which is pending until it can be asked. */
    bool punts;
};

#endif
