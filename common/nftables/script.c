#include "common/nftables/script.h"

#include <stdint.h>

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

void script_write_name_set(FILE *out, const char *set, const struct map *names)
{
    fprintf(out, "set %s {\ntype ifname\n", set);
    if (map_count(names)) {
        fputs("elements = ", out);
        write_names(out, names->head, SIZE_MAX);
    }
    fputs("\n}\n", out);
}

const struct map_node *script_begin_chain(FILE *out, const char *hook, unsigned number,
                                          const char *suffix, const struct map_node *first,
                                          int priority)
{
    fprintf(out, "chain %s%u%s {\ntype filter hook %s devices = ", hook, number, suffix, hook);

    const struct map_node *next = write_names(out, first, DEVICES_PER_CHAIN);
    fprintf(out, " priority %d;\n", priority);
    return next;
}
