#include "orchagent-ext/inherit.h"

#include "orchagent-ext/dormant/dormant.h"
#include "orchagent-ext/filter/table.h"

/* Release 1.0.0's record of the netdevs that it made dormant. */
#define DORMANT_SET "dormant"

void inherit_from_kernel(struct ledger *ledger, const struct links *links)
{
    struct map ports = {0};
    struct map blocked = {0};
    struct map dormant = {0};

    nft_read_set(TABLE_NAME, TABLE_PORTS_SET, &ports);
    nft_read_set(TABLE_NAME, TABLE_BLOCKED_SET, &blocked);
    MAP_FOR_EACH (node, &ports)
        ledger_take_finding(ledger, node->key, map_contains(&blocked, node->key));

    /* Without that record, a blocked port that is dormant is far more likely ours than another
     * program's, and the wrong guess would leave it dormant for good. */
    bool recorded = nft_read_set(TABLE_NAME, DORMANT_SET, &dormant);
    MAP_FOR_EACH (node, recorded ? &dormant : &blocked) {
        const struct link *link = links_find(links, node->key);

        if (link)
            dormant_adopt(ledger, link);
    }
    map_clear(&ports, NULL);
    map_clear(&blocked, NULL);
    map_clear(&dormant, NULL);
}
