#include "orchagent-ext/filter/table.h"

#include <stdlib.h>

#include "common/base/util.h"
#include "orchagent-ext/filter/rules.h"

/* The kernel allows 255. Few chains keep libnftables quick, as it reads them all for each command.
 */
#define DEVICES_PER_CHAIN 250

/* Writes up to 'max' names from 'node' on, and returns the first one that it did not. */
static const struct map_node *write_names(FILE *out, const struct map_node *node, size_t max)
{
    fputs("{ ", out);
    for (size_t i = 0; node && i < max; i++, node = node->hh.next)
        fprintf(out, "%s\"%s\"", i ? ", " : "", node->key);
    fputs(" }", out);
    return node;
}

static void write_set(FILE *out, const char *set, const struct map *names)
{
    fprintf(out, "set %s {\ntype ifname\n", set);
    if (map_count(names)) {
        fputs("elements = ", out);
        write_names(out, names->head, SIZE_MAX);
    }
    fputs("\n}\n", out);
}

static void write_table(FILE *out, const struct table_contents *contents)
{
    const struct map_node *first = contents->hooked.head;

    write_set(out, TABLE_PORTS_SET, &contents->ports);
    write_set(out, TABLE_BLOCKED_SET, &contents->blocked);
    /* First on the way in, and last on the way out. */
    for (unsigned chain = 0; first; chain++) {
        fprintf(out, "chain ingress%u {\ntype filter hook ingress devices = ", chain);

        const struct map_node *next = write_names(out, first, DEVICES_PER_CHAIN);
        fputs(" priority -500;\n", out);
        rules_write_ingress(out, TABLE_BLOCKED_SET);
        if (nft_has_egress_hook()) {
            fprintf(out, "}\nchain egress%u {\ntype filter hook egress devices = ", chain);
            write_names(out, first, DEVICES_PER_CHAIN);
            fputs(" priority 500;\n", out);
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
