/* What is in the table "netdev dldp". Every name given here must pass port_name_is_valid(). */
#ifndef ORCHAGENT_EXT_FILTER_TABLE_H
#define ORCHAGENT_EXT_FILTER_TABLE_H

#include "common/nftables/table.h"
#include "orchagent-ext/filter/rules.h"

#define TABLE_NAME "dldp"
#define TABLE_PORTS_SET "ports"
#define TABLE_BLOCKED_SET RULES_BLOCKED_SET

/* Sets of port names. */
struct table_contents {
    struct map ports;
    struct map blocked;
    /* The ports whose netdev exists: all of them for DLDP, and those that may speak each other. */
    struct map hooked[PROTOCOL_COUNT];
};

/* With no ports, there is no table. The result is that of nft_table_replace(). */
const char *table_replace(struct nft_table *table, const struct table_contents *contents);
void table_contents_clear(struct table_contents *contents);

#endif
