/* Linux bonds ignore the dormant state. This back end moves a blocked member's traffic to its
 * siblings, while the member stays up and in the bond, and the bond's settings stay as they are.
 *
 *   driver.c   reads a bond, and makes the few changes that we need
 *   changes.c  notes those in the ledger, and undoes them
 *   detour.c   nftables rules, for the modes that spread traffic and cannot be told otherwise
 */
#ifndef ORCHAGENT_EXT_BOND_BOND_H
#define ORCHAGENT_EXT_BOND_BOND_H

#include "orchagent-ext/backend.h"

extern const struct backend_class BOND_BACKEND;

#endif
