/* The dormant state, which makes bridges, teamd and FRR stop using a port while its carrier stays
 * up. Other programs use it too, so the ledger says which part of it is ours to undo. */
#ifndef ORCHAGENT_EXT_DORMANT_DORMANT_H
#define ORCHAGENT_EXT_DORMANT_DORMANT_H

#include "orchagent-ext/backend.h"

extern const struct backend_class DORMANT_BACKEND;

/* Notes that we made this netdev dormant, in a run whose ledger we do not have. */
void dormant_adopt(struct ledger *ledger, const struct link *link);

#endif
