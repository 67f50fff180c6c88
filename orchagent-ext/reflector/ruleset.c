#include "orchagent-ext/reflector/ruleset.h"

#include <string.h>

#include "common/base/port-name.h"
#include "common/base/reflectable.h"
#include "common/base/util.h"
#include "common/nftables/script.h"

/* For each port. Sixteen neighbours at 3 ms ask 2,667 times a second. */
#define RATE_LIMIT "limit rate 4000/second burst 512 packets"

/* Before the filter, which drops the protocol's frames. */
#define PRIORITY (-510)

enum { DESTINATION_AT = 0, SOURCE_AT = MAC_LEN, ETHERTYPE_AT = 2 * MAC_LEN };

static void write_field(FILE *out, size_t at, size_t len)
{
    fprintf(out, " @ll,%zu,%zu", 8 * at, 8 * len);
}

static void write_value(FILE *out, const uint8_t *bytes, size_t len)
{
    fputs(" 0x", out);
    for (size_t i = 0; i < len; i++)
        fprintf(out, "%02x", bytes[i]);
}

/* The port that a frame came in by, and the port that it asks. */
static void write_key(FILE *out)
{
    fputs(" iifname .", out);
    write_field(out, REFLECTABLE.mac_at, MAC_LEN);
    fputs(" .", out);
    write_field(out, REFLECTABLE.name_at, PORT_NAME_SIZE);
}

static void write_addresses(FILE *out, const struct map *ports)
{
    fputs("set addresses {\ntypeof", out);
    write_key(out);
    fputs("\n" RATE_LIMIT "\nelements = {", out);
    MAP_FOR_EACH (node, ports) {
        char name[PORT_NAME_SIZE] = {0};

        copy_text(name, sizeof name, node->key);
        fprintf(out, "%s \"%s\" .", node == ports->head ? "" : ",", name);
        write_value(out, node->value, MAC_LEN);
        fputs(" .", out);
        write_value(out, (const uint8_t *)name, sizeof name);
    }
    fputs(" }\n}\n", out);
}

/* Data fails the first test. Raw offsets do not look past a tag, so a tagged frame fails the next.
 */
static void write_match(FILE *out)
{
    const struct frame_signature *signature = REFLECTABLE.signature;

    fprintf(out, "meta protocol 0x%04x", signature->ethertype);
    write_field(out, ETHERTYPE_AT, sizeof signature->ethertype);
    fprintf(out, " 0x%04x", signature->ethertype);
    write_field(out, ETHERTYPE_AT + sizeof signature->ethertype, signature->prefix_len);
    write_value(out, signature->prefix, signature->prefix_len);
    for (size_t i = ARRAY_SIZE(REFLECTABLE.marks); i--;) {
        const struct frame_bytes *mark = &REFLECTABLE.marks[i];

        write_field(out, mark->at, mark->len);
        write_value(out, mark->value, mark->len);
    }
    write_field(out, REFLECTABLE.type_at, 1);
    for (size_t i = 0; i < ARRAY_SIZE(REFLECTABLE.request_types); i++)
        fprintf(out, "%s %u", i ? "," : " {", REFLECTABLE.request_types[i]);
    fputs(" } iifname != @" RULESET_MUTED_SET, out);
    write_key(out);
    fputs(" @addresses", out);
}

static void write_copy(FILE *out, size_t to, size_t from)
{
    write_field(out, to, MAC_LEN);
    fputs(" set", out);
    write_field(out, from, MAC_LEN);
}

/* The frame itself goes back, so none is made. Its packet type tells the filter that it is ours. */
static void write_answer(FILE *out)
{
    write_copy(out, DESTINATION_AT, REFLECTABLE.reply_to_at);
    write_copy(out, SOURCE_AT, REFLECTABLE.mac_at);
    write_field(out, REFLECTABLE.type_at, 1);
    fprintf(out, " set %u meta pkttype set host fwd to meta iif\n", REFLECTABLE.answer_type);
}

char *ruleset_write(const struct map *ports, const struct map *muted)
{
    char *body = NULL;
    size_t len = 0;
    FILE *out = xcheck(open_memstream(&body, &len));

    if (map_count(ports)) {
        script_write_name_set(out, RULESET_MUTED_SET, muted);
        write_addresses(out, ports);
    }
    const struct map_node *first = ports->head;
    for (unsigned chain = 0; first; chain++) {
        first = script_begin_chain(out, "ingress", chain, "", first, PRIORITY);
        write_match(out);
        write_answer(out);
        fputs("}\n", out);
    }
    fclose(out);
    return xcheck(body);
}
