#include "orchagent-ext/filter/table.h"

#include <stdlib.h>

#include "common/base/util.h"
#include "common/nftables/script.h"

/* Hooks the rules to every one of the ports, in as many chains as that takes. */
static void write_chains(FILE *out, const char *suffix, const char *hook, int priority,
                         const struct map *ports, rules_fn *write_rules, enum protocol_id protocol)
{
    const struct map_node *first = ports->head;

    for (unsigned chain = 0; first; chain++) {
        first = script_begin_chain(out, hook, chain, suffix, first, priority);
        write_rules(out, protocol);
        fputs("}\n", out);
    }
}

/* First on the way in, and last on the way out. A further protocol has chains of its own, so that
 * it costs only the ports that speak it. */
static void write_table(FILE *out, const struct table_contents *contents)
{
    script_write_name_set(out, TABLE_PORTS_SET, &contents->ports);
    script_write_name_set(out, TABLE_BLOCKED_SET, &contents->blocked);
    for (enum protocol_id protocol = 0; protocol < PROTOCOL_COUNT; protocol++) {
        const struct map *ports = &contents->hooked[protocol];
        const char *suffix = protocol == PROTOCOL_DLDP ? "" : FRAME_SIGNATURES[protocol].name;

        write_chains(out, suffix, "ingress", -500, ports, rules_write_ingress, protocol);
        if (nft_has_egress_hook())
            write_chains(out, suffix, "egress", 500, ports, rules_write_egress, protocol);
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
    for (size_t i = 0; i < PROTOCOL_COUNT; i++)
        map_clear(&contents->hooked[i], NULL);
}
