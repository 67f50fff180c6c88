#include "common/nftables/table.h"

#include <jansson.h>
#include <nftables/libnftables.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/util.h"
#include "common/nftables/watch.h"

struct nft_table {
    const char *name;
    struct nft_ctx *nft;
    struct table_watch *watch;
    struct elements *elements;
    char error[200];
};

static struct nft_ctx *open_nftables(void)
{
    struct nft_ctx *nft = xcheck(nft_ctx_new(NFT_CTX_DEFAULT));

    nft_ctx_buffer_output(nft);
    nft_ctx_buffer_error(nft);
    return nft;
}

const char *nft_table_replace(struct nft_table *table, const char *body)
{
    char *script = NULL;
    size_t len = 0;
    FILE *out = xcheck(open_memstream(&script, &len));

    /* Adding first makes the deletion succeed whether or not there is a table. */
    fprintf(out, "add table netdev %s\ndelete table netdev %s\n", table->name, table->name);
    if (body[0])
        fprintf(out, "table netdev %s {\n%s}\n", table->name, body);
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

struct elements *nft_table_elements(struct nft_table *table)
{
    return table->elements;
}

bool nft_read_set(const char *table, const char *set, struct map *names)
{
    struct nft_ctx *nft = open_nftables();
    char *command = xasprintf("list set netdev %s %s", table, set);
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

bool nft_would_take(const char *hook, const char *rules)
{
    struct nft_ctx *nft = open_nftables();
    char *script = xasprintf("table netdev dldp_probe {\nchain probe {\n"
                             "type filter hook %s device \"lo\" priority 0;\n%s}\n}\n",
                             hook, rules);

    nft_ctx_set_dry_run(nft, true);

    bool taken = nft_run_cmd_from_buffer(nft, script) == 0;
    free(script);
    nft_ctx_free(nft);
    return taken;
}

bool nft_has_egress_hook(void)
{
    static bool asked;
    static bool has_hook;

    /* If both are refused, the trouble is another, and the real transaction will name it. */
    if (!asked)
        has_hook = nft_would_take("egress", "") || !nft_would_take("ingress", "");
    asked = true;
    return has_hook;
}

static void on_elements_committed(void *watch)
{
    table_watch_skip_own_change(watch);
}

struct nft_table *nft_table_create(struct event_base *base, const char *name,
                                   void (*tampered)(void *context), void *context)
{
    /* This comes first because libnftables exits the process if the kernel lacks nftables. */
    struct table_watch *watch = table_watch_create(base, name, tampered, context);
    struct elements *elements = watch ? elements_create(name, on_elements_committed, watch) : NULL;

    if (!elements) {
        table_watch_destroy(watch);
        return NULL;
    }

    struct nft_table *table = xzalloc(sizeof *table);
    *table = (struct nft_table){name, open_nftables(), watch, elements, ""};
    return table;
}

void nft_table_destroy(struct nft_table *table)
{
    if (!table)
        return;
    nft_ctx_free(table->nft);
    elements_destroy(table->elements);
    table_watch_destroy(table->watch);
    free(table);
}
