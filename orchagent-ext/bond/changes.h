/* What we change on a bond for a blocked member's sake. Each change is a mark of that member in the
 * ledger, saved first, so that it is undone even by a later run. Functions return 0 or an errno
 * value. */
#ifndef ORCHAGENT_EXT_BOND_CHANGES_H
#define ORCHAGENT_EXT_BOND_CHANGES_H

#include "orchagent-ext/backend.h"
#include "orchagent-ext/bond/driver.h"

enum change {
    CHANGE_ACTIVE,  /* Another member is made the active one. */
    CHANGE_ADDRESS, /* The bond listens for a member's address. */
    CHANGE_DORMANT, /* The bond itself is dormant. */
    CHANGE_COUNT
};

/* The ifindex of the bond on which the change stands for this port, or 0. */
int change_bond(const struct backend_host *host, const char *port, enum change change);

/* 'member' is the one to make active, or to listen for. What another program has already done is
 * left to that program. */
int change_make(const struct backend_host *host, const char *port, enum change change, int bond,
                const struct member *member);

/* Does nothing if the change does not stand. */
int change_undo(const struct backend_host *host, const char *port, enum change change);

#endif
