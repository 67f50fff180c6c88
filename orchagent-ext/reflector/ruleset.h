/* The text of the reflector's nftables table. */
#ifndef ORCHAGENT_EXT_REFLECTOR_RULESET_H
#define ORCHAGENT_EXT_REFLECTOR_RULESET_H

#include "common/base/map.h"

#define RULESET_TABLE "dldp_reflector"
#define RULESET_MUTED_SET "muted"

/* The body of a table that answers on 'ports', a map from names to MACs, except on those in the set
 * 'muted'. Without ports it is empty. The caller frees it. */
char *ruleset_write(const struct map *ports, const struct map *muted);

#endif
