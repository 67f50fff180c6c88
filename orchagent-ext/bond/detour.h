/* The chains that carry a blocked member's share of the traffic, in nftables' language. */
#ifndef ORCHAGENT_EXT_BOND_DETOUR_H
#define ORCHAGENT_EXT_BOND_DETOUR_H

#include <stdio.h>

#include "orchagent-ext/bond/driver.h"

/* Has the kernel load the modules that a detour needs, so that the first does not wait for that. */
void detour_prepare(void);

/* 'healthy' has the members to use instead, and is not empty. */
void detour_write(FILE *out, const struct bond *bond, const struct member *blocked,
                  const struct map *healthy);

#endif
