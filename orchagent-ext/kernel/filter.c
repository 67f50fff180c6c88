#include "orchagent-ext/kernel/filter.h"

#include <jansson.h>
#include <nftables/libnftables.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/util.h"
#include "orchagent-ext/kernel/elements.h"
#include "orchagent-ext/kernel/watch.h"

#define TABLE_NAME "dldp"
#define TABLE "netdev " TABLE_NAME

/* The kernel allows 255. Few chains keep libnftables quick, as it reads them all for each command.
 */
#define DEVICES_PER_CHAIN 250

/* Packet sockets see a frame before this hook does. Dropping it here keeps a bridge from flooding
 * it, which would invent neighbours. A frame in a real VLAN is somebody else's, and is data; one
 * in VLAN 0 is ours. ("meta protocol" looks past a tag, and raw offsets do not.) */
static const char INGRESS_RULES[] =
    "iifname @blocked drop\n"
    "meta protocol 0x8809 @ll,96,32 0x88090001 drop\n"
    "meta protocol 0x8809 @ll,96,16 0x8100 @ll,116,12 0 @nh,0,16 0x0001 drop\n";

/* A frame that we made has the packet type "host". One that a bridge relays from a port without
 * DLDP has "multicast". */
static const char EGRESS_RULES[] =
    "meta protocol 0x8809 meta pkttype host @ll,96,32 0x88090001 accept\n"
    "oifname @blocked drop\n"
    "meta protocol 0x8809 @ll,96,32 0x88090001 drop\n";

static const char *const SET_NAMES[FILTER_SET_COUNT] = {
    [FILTER_PORTS] = "ports", [FILTER_BLOCKED] = "blocked", [FILTER_DORMANT] = "dormant"};

struct filter {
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

static void write_elements(FILE *out, const struct filter_contents *contents)
{
    for (size_t set = 0; set < FILTER_SET_COUNT; set++) {
        if (!map_count(&contents->sets[set]))
            continue;
        fprintf(out, "add element " TABLE " %s ", SET_NAMES[set]);
        write_names(out, contents->sets[set].head, SIZE_MAX);
        fputc('\n', out);
    }
}

static void write_table(FILE *out, const struct filter_contents *contents)
{
    const struct map_node *first = contents->hooked.head;

    fputs("table " TABLE " {\n", out);
    for (size_t set = 0; set < FILTER_SET_COUNT; set++)
        fprintf(out, "set %s { type ifname; }\n", SET_NAMES[set]);
    /* First on the way in, and last on the way out. */
    for (unsigned chain = 0; first; chain++) {
        fprintf(out, "chain ingress%u {\ntype filter hook ingress devices = ", chain);
        write_names(out, first, DEVICES_PER_CHAIN);
        fprintf(out, " priority -500;\n%s}\n", INGRESS_RULES);
        fprintf(out, "chain egress%u {\ntype filter hook egress devices = ", chain);
        first = write_names(out, first, DEVICES_PER_CHAIN);
        fprintf(out, " priority 500;\n%s}\n", EGRESS_RULES);
    }
    fputs("}\n", out);
    write_elements(out, contents);
}

const char *filter_replace(struct filter *filter, const struct filter_contents *contents)
{
    char *script = NULL;
    size_t len = 0;
    FILE *out = xcheck(open_memstream(&script, &len));

    /* Adding first makes the deletion succeed whether or not there is a table. */
    fputs("add table " TABLE "\ndelete table " TABLE "\n", out);
    if (map_count(&contents->sets[FILTER_PORTS]) || map_count(&contents->sets[FILTER_DORMANT]))
        write_table(out, contents);
    fclose(out);

    int result = nft_run_cmd_from_buffer(filter->nft, script);
    const char *error = nft_ctx_get_error_buffer(filter->nft);
    free(script);
    if (result == 0) {
        table_watch_skip_own_change(filter->watch);
        return NULL;
    }
    /* Only the first line: the rest quotes the script. */
    snprintf(filter->error, sizeof filter->error, "nftables: %.*s", (int)strcspn(error, "\n"),
             error);
    return filter->error;
}

static void on_elements_committed(void *watch)
{
    table_watch_skip_own_change(watch);
}

static void queue_elements(struct filter *filter, bool add, const struct filter_contents *contents)
{
    for (size_t set = 0; set < FILTER_SET_COUNT; set++) {
        MAP_FOR_EACH (node, &contents->sets[set])
            elements_queue(filter->elements, add, SET_NAMES[set], node->key);
    }
}

bool filter_update(struct filter *filter, const struct filter_contents *add,
                   const struct filter_contents *remove)
{
    queue_elements(filter, true, add);
    queue_elements(filter, false, remove);
    return elements_commit(filter->elements);
}

static void read_set(struct filter *filter, const char *name, struct map *names)
{
    char *command = xasprintf("list set " TABLE " %s", name);
    int result = nft_run_cmd_from_buffer(filter->nft, command);
    json_t *root = json_loads(nft_ctx_get_output_buffer(filter->nft), 0, NULL);
    json_t *item = NULL;
    json_t *element = NULL;
    size_t i = 0;
    size_t k = 0;

    nft_ctx_get_error_buffer(filter->nft); /* Empties it. */
    json_array_foreach (result == 0 ? json_object_get(root, "nftables") : NULL, i, item) {
        json_array_foreach (json_object_get(json_object_get(item, "set"), "elem"), k, element) {
            if (json_is_string(element))
                map_add(names, json_string_value(element));
        }
    }
    json_decref(root);
    free(command);
}

void filter_read(struct filter *filter, struct filter_contents *contents)
{
    nft_ctx_output_set_flags(filter->nft, NFT_CTX_OUTPUT_JSON);
    for (size_t set = 0; set < FILTER_SET_COUNT; set++)
        read_set(filter, SET_NAMES[set], &contents->sets[set]);
    nft_ctx_output_set_flags(filter->nft, 0);
}

void filter_contents_clear(struct filter_contents *contents)
{
    for (size_t set = 0; set < FILTER_SET_COUNT; set++)
        map_clear(&contents->sets[set], NULL);
    map_clear(&contents->hooked, NULL);
}

struct filter *filter_create(struct event_base *base, void (*tampered)(void *context),
                             void *context)
{
    /* This comes first because libnftables exits the process if the kernel lacks nftables. */
    struct table_watch *watch = table_watch_create(base, TABLE_NAME, tampered, context);
    struct elements *elements =
        watch ? elements_create(TABLE_NAME, on_elements_committed, watch) : NULL;

    if (!elements) {
        table_watch_destroy(watch);
        return NULL;
    }

    struct filter *filter = xzalloc(sizeof *filter);
    filter->watch = watch;
    filter->elements = elements;
    filter->nft = xcheck(nft_ctx_new(NFT_CTX_DEFAULT));
    nft_ctx_buffer_output(filter->nft);
    nft_ctx_buffer_error(filter->nft);
    return filter;
}

void filter_destroy(struct filter *filter)
{
    if (!filter)
        return;
    nft_ctx_free(filter->nft);
    elements_destroy(filter->elements);
    table_watch_destroy(filter->watch);
    free(filter);
}
