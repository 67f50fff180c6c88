#include "orchagent-ext/filter/table.h"

#include <stdlib.h>

#include "common/base/util.h"
#include "common/nftables/script.h"
#include "orchagent-ext/filter/rules.h"

static void write_table(FILE *out, const struct table_contents *contents)
{
    const struct map_node *first = contents->hooked.head;

    script_write_name_set(out, TABLE_PORTS_SET, &contents->ports);
    script_write_name_set(out, TABLE_BLOCKED_SET, &contents->blocked);
    /* First on the way in, and last on the way out. */
    for (unsigned chain = 0; first; chain++) {
        const struct map_node *next = script_begin_chain(out, "ingress", chain, first, -500);

        rules_write_ingress(out, TABLE_BLOCKED_SET);
        if (nft_has_egress_hook()) {
            fputs("}\n", out);
            script_begin_chain(out, "egress", chain, first, 500);
            rules_write_egress(out, TABLE_BLOCKED_SET);
        }
        fputs("}\n", out);
        first = next;
    }
}

const char *table_replace(struct nft_table *table, const struct table_contents *contents)
{
    char *body = NULL;
    size_t len = 0;
    FILE *out = xcheck(open_memstream(&body, &len));

    if (map_count(&contents->ports))
        write_table(out, contents);
    fclose(out);

    const char *error = nft_table_replace(table, body);
    free(body);
    return error;
}

void table_contents_clear(struct table_contents *contents)
{
    map_clear(&contents->ports, NULL);
    map_clear(&contents->blocked, NULL);
    map_clear(&contents->hooked, NULL);
}
