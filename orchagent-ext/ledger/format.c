#include "orchagent-ext/ledger/format.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/port-name.h"

#define FORMAT_VERSION 1

/* The ledger is written on the way to each block, where there is no time to build a JSON tree. */
static void write_string(FILE *out, const char *text)
{
    fputc('"', out);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        fputc(*c < ' ' || *c > '~' || *c == '"' || *c == '\\' ? '?' : *c, out);
    fputc('"', out);
}

static void write_entry(FILE *out, const char *port, const struct ledger_entry *entry,
                        enum ledger_part part)
{
    const char *order = entry->verdict.block ? "block" : "release";

    fprintf(out, "\n\"%s\": {", port);
    if (entry->enabled)
        fprintf(out, "\"verdict\": \"%s\", \"reason\": \"%s\", \"generation\": \"%s\", ", order,
                entry->verdict.reason, generation_text(entry->verdict.generation).text);
    if (entry->enabled && entry->protocols != PROTOCOLS_DEFAULT && part == LEDGER_WHOLE)
        fprintf(out, "\"protocols\": \"%s\", ", protocols_text(entry->protocols).text);
    fputs("\"marks\": {", out);
    MAP_FOR_EACH (node, part == LEDGER_WHOLE ? &entry->marks : &(struct map){0}) {
        fputs(node == entry->marks.head ? "" : ", ", out);
        write_string(out, node->key);
        fputs(": ", out);
        write_string(out, node->value);
    }
    fputs("}}", out);
}

char *ledger_to_text(const struct ledger *ledger, enum ledger_part part,
                     const struct ledger_origin *origin)
{
    char *text = NULL;
    size_t len = 0;
    size_t count = 0;
    FILE *out = xcheck(open_memstream(&text, &len));

    fprintf(out,
            "{\"version\": %d, \"boot\": \"%s\", \"namespace\": %" PRIu64 ", \"cookie\": %" PRIu64
            ",\n\"roster\": \"%s\", \"ports\": {",
            FORMAT_VERSION, origin->boot, origin->namespace_inode, origin->namespace_cookie,
            generation_text(part == LEDGER_WHOLE ? ledger->roster : GENERATION_NONE).text);
    MAP_FOR_EACH (node, &ledger->entries) {
        const struct ledger_entry *entry = node->value;

        if (part == LEDGER_WHOLE || entry->verdict.block) {
            fputs(count++ ? "," : "", out);
            write_entry(out, node->key, entry, part);
        }
    }
    fputs("\n}}\n", out);
    fclose(out);
    if (count)
        return text;
    free(text);
    return NULL;
}

static bool read_entry(struct ledger *ledger, const char *port, json_t *entry)
{
    const char *order = NULL;
    const char *reason = "";
    const char *generation = "";
    const char *name = NULL;
    json_t *marks = NULL;
    json_t *value = NULL;

    if (!port_name_is_valid(port) ||
        json_unpack(entry, "{s?s s?s s?s s?o}", "verdict", &order, "reason", &reason, "generation",
                    &generation, "marks", &marks) < 0)
        return false;
    if (order) {
        bool block = strcmp(order, "block") == 0;
        generation_t stamp = generation_parse(generation);
        /* A clock that starts again without a new boot id, as a container's can, loses no block. */
        struct verdict verdict =
            verdict_make(block && !stamp ? GENERATION_EARLIER : stamp, block, reason);

        if (!block && strcmp(order, "release") != 0)
            return false;
        ledger_take_verdict(ledger, port, &verdict);
    }
    json_object_foreach (marks, name, value) {
        if (!json_is_string(value))
            return false;
        ledger_set_mark(ledger, port, name, json_string_value(value));
    }
    return true;
}

static const char *read_root(json_t *root, struct ledger *ledger, struct ledger_origin *origin)
{
    json_int_t inode = 0;
    json_int_t cookie = 0;
    const char *boot = NULL;
    const char *roster = NULL;
    const char *port = NULL;
    json_t *ports = NULL;
    json_t *entry = NULL;

    if (json_integer_value(json_object_get(root, "version")) != FORMAT_VERSION)
        return "its version is not one that we know";
    if (json_unpack(root, "{ss sI sI ss so}", "boot", &boot, "namespace", &inode, "cookie", &cookie,
                    "roster", &roster, "ports", &ports) < 0 ||
        !json_is_object(ports))
        return "a field is missing";
    copy_text(origin->boot, sizeof origin->boot, boot);
    origin->namespace_inode = (uint64_t)inode;
    origin->namespace_cookie = (uint64_t)cookie;

    json_object_foreach (ports, port, entry) {
        if (!read_entry(ledger, port, entry))
            return "a port's entry is malformed";
    }

    struct roster listed = {generation_parse(roster), {0}};
    MAP_FOR_EACH (node, &ledger->entries) {
        json_t *protocols = json_object_get(json_object_get(ports, node->key), "protocols");

        if (ledger_verdict(ledger, node->key))
            roster_put(&listed.ports, node->key, protocols_parse(json_string_value(protocols)));
    }
    ledger_take_roster(ledger, &listed);
    roster_clear(&listed);
    return NULL;
}

const char *ledger_from_text(const char *text, size_t len, struct ledger *ledger,
                             struct ledger_origin *origin)
{
    json_t *root = json_loadb(text, len, 0, NULL);
    const char *error = root ? read_root(root, ledger, origin) : "it is not JSON";

    json_decref(root);
    if (error)
        ledger_clear(ledger);
    return error;
}
