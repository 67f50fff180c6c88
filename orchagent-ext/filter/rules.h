/* The rules of the table's chains, in nftables' language. */
#ifndef ORCHAGENT_EXT_FILTER_RULES_H
#define ORCHAGENT_EXT_FILTER_RULES_H

#include <stdio.h>

#include "common/base/frames.h"

#define RULES_BLOCKED_SET "blocked"

/* These keep a bridge from relaying the protocol's frames. DLDP's, which every port has, also
 * enforce the block. */
typedef void rules_fn(FILE *out, enum protocol_id protocol);
rules_fn rules_write_ingress;
rules_fn rules_write_egress;

#endif
