/* Takes over the blocks of a run whose ledger we do not have: release 1.0.0 kept none. */
#ifndef ORCHAGENT_EXT_INHERIT_H
#define ORCHAGENT_EXT_INHERIT_H

#include "common/netlink/links.h"
#include "orchagent-ext/ledger/ledger.h"

/* Call it after the filter back end is created, and before it first replaces its table. */
void inherit_from_kernel(struct ledger *ledger, const struct links *links);

#endif
