#include "orchagent-ext/filter/table.h"

#include <jansson.h>
#include <nftables/libnftables.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/util.h"
#include "orchagent-ext/filter/elements.h"
#include "orchagent-ext/filter/rules.h"
#include "orchagent-ext/filter/watch.h"

#define TABLE_NAME "dldp"
#define TABLE "netdev " TABLE_NAME

/* The kernel allows 255. Few chains keep libnftables quick, as it reads them all for each command.
 */
#define DEVICES_PER_CHAIN 250

struct table {
    struct nft_ctx *nft;
    struct table_watch *watch;
    struct elements *elements;
    char error[200];
};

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

    fputs("table " TABLE " {\n", out);
    write_set(out, TABLE_PORTS_SET, &contents->ports);
    write_set(out, TABLE_BLOCKED_SET, &contents->blocked);
    /* First on the way in, and last on the way out. */
    for (unsigned chain = 0; first; chain++) {
        fprintf(out, "chain ingress%u {\ntype filter hook ingress devices = ", chain);
        write_names(out, first, DEVICES_PER_CHAIN);
        fputs(" priority -500;\n", out);
        rules_write_ingress(out, TABLE_BLOCKED_SET);
        fprintf(out, "}\nchain egress%u {\ntype filter hook egress devices = ", chain);
        first = write_names(out, first, DEVICES_PER_CHAIN);
        fputs(" priority 500;\n", out);
        rules_write_egress(out, TABLE_BLOCKED_SET);
        fputs("}\n", out);
    }
    fputs("}\n", out);
}

const char *table_replace(struct table *table, const struct table_contents *contents)
{
    char *script = NULL;
    size_t len = 0;
    FILE *out = xcheck(open_memstream(&script, &len));

    /* Adding first makes the deletion succeed whether or not there is a table. */
    fputs("add table " TABLE "\ndelete table " TABLE "\n", out);
    if (map_count(&contents->ports))
        write_table(out, contents);
    fclose(out);

    int result = nft_run_cmd_from_buffer(table->nft, script);
    const char *error = nft_ctx_get_error_buffer(table->nft);
    free(script);
    if (result == 0) {
        table_watch_skip_own_change(table->watch);
        return NULL;
    }
    /* Only the first line: the rest quotes the script. */
    snprintf(table->error, sizeof table->error, "nftables: %.*s", (int)strcspn(error, "\n"), error);
    return table->error;
}

void table_contents_clear(struct table_contents *contents)
{
    map_clear(&contents->ports, NULL);
    map_clear(&contents->blocked, NULL);
    map_clear(&contents->hooked, NULL);
}

void table_queue_block(struct table *table, const char *port, bool blocked)
{
    elements_queue(table->elements, blocked, TABLE_BLOCKED_SET, port);
}

bool table_commit_blocks(struct table *table)
{
    return elements_commit(table->elements);
}

bool table_blocks(struct table *table, const char *port)
{
    return elements_contain(table->elements, TABLE_BLOCKED_SET, port);
}

static struct nft_ctx *open_nftables(void)
{
    struct nft_ctx *nft = xcheck(nft_ctx_new(NFT_CTX_DEFAULT));

    nft_ctx_buffer_output(nft);
    nft_ctx_buffer_error(nft);
    return nft;
}

bool table_read_set(const char *set, struct map *names)
{
    struct nft_ctx *nft = open_nftables();
    char *command = xasprintf("list set " TABLE " %s", set);
    json_t *item = NULL;
    json_t *element = NULL;
    size_t i = 0;
    size_t k = 0;

    nft_ctx_output_set_flags(nft, NFT_CTX_OUTPUT_JSON);

    bool exists = nft_run_cmd_from_buffer(nft, command) == 0;
    json_t *root = exists ? json_loads(nft_ctx_get_output_buffer(nft), 0, NULL) : NULL;
    json_array_foreach (json_object_get(root, "nftables"), i, item) {
        json_array_foreach (json_object_get(json_object_get(item, "set"), "elem"), k, element) {
            if (json_is_string(element))
                map_add(names, json_string_value(element));
        }
    }
    json_decref(root);
    free(command);
    nft_ctx_free(nft);
    return exists;
}

static void on_elements_committed(void *watch)
{
    table_watch_skip_own_change(watch);
}

struct table *table_create(struct event_base *base, void (*tampered)(void *context), void *context)
{
    /* This comes first because libnftables exits the process if the kernel lacks nftables. */
    struct table_watch *watch = table_watch_create(base, TABLE_NAME, tampered, context);
    struct elements *elements =
        watch ? elements_create(TABLE_NAME, on_elements_committed, watch) : NULL;

    if (!elements) {
        table_watch_destroy(watch);
        return NULL;
    }

    struct table *table = xzalloc(sizeof *table);
    table->watch = watch;
    table->elements = elements;
    table->nft = open_nftables();
    return table;
}

void table_destroy(struct table *table)
{
    if (!table)
        return;
    nft_ctx_free(table->nft);
    elements_destroy(table->elements);
    table_watch_destroy(table->watch);
    free(table);
}
