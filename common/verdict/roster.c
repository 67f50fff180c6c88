#include "common/verdict/roster.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/port-name.h"

/* A map's value is the address of the byte at that index. */
static char sets[PROTOCOLS_ALL + 1];

unsigned roster_protocols(const struct map *ports, const char *port)
{
    const char *set = map_get(ports, port);

    return set ? (unsigned)(set - sets) : PROTOCOLS_DEFAULT;
}

void roster_put(struct map *ports, const char *port, unsigned protocols)
{
    map_put(ports, port, &sets[protocols & PROTOCOLS_ALL]);
}

struct protocols_text protocols_text(unsigned protocols)
{
    struct protocols_text out = {""};
    char *end = out.text;

    for (enum protocol_id id = 0; id < PROTOCOL_COUNT; id++) {
        if (protocols >> id & 1)
            end = stpcpy(stpcpy(end, end == out.text ? "" : ":"), FRAME_SIGNATURES[id].name);
    }
    return out;
}

unsigned protocols_parse(const char *text)
{
    unsigned protocols = 0;

    while (text && *text) {
        size_t len = strcspn(text, ":");

        for (enum protocol_id id = 0; id < PROTOCOL_COUNT; id++) {
            const char *name = FRAME_SIGNATURES[id].name;

            if (strlen(name) == len && strncmp(text, name, len) == 0)
                protocols |= 1U << id;
        }
        text += len + (text[len] == ':');
    }
    return protocols ? protocols : PROTOCOLS_DEFAULT;
}

char *roster_ports_text(const struct map *ports)
{
    char *text = NULL;
    size_t len = 0;
    FILE *out = xcheck(open_memstream(&text, &len));

    MAP_FOR_EACH (node, ports) {
        unsigned protocols = roster_protocols(ports, node->key);

        fprintf(out, "%s%s", node == ports->head ? "" : " ", node->key);
        if (protocols != PROTOCOLS_DEFAULT)
            fprintf(out, ":%s", protocols_text(protocols).text);
    }
    fclose(out);
    return xcheck(text);
}

bool roster_ports_read(const char *text, struct map *ports)
{
    char *copy = xstrdup(text ? text : "");
    bool valid = text != NULL;

    for (char *rest = copy; valid && rest && *rest;) {
        char *word = strsep(&rest, " ");
        const char *name = strsep(&word, ":");

        valid = port_name_is_valid(name);
        if (valid)
            roster_put(ports, name, protocols_parse(word));
    }
    free(copy);
    return valid;
}

void roster_to_row(const struct roster *roster, struct row *row)
{
    char *names = roster_ports_text(&roster->ports);

    row_add(row, "ports", names);
    row_add(row, "generation", generation_text(roster->generation).text);
    free(names);
}

struct roster roster_from_row(const struct row *row)
{
    struct roster roster = {generation_parse(row_text(row, "generation")), {0}};

    if (!roster.generation || !roster_ports_read(row_get(row, "ports"), &roster.ports))
        roster_clear(&roster);
    return roster;
}

void roster_clear(struct roster *roster)
{
    roster->generation = GENERATION_NONE;
    map_clear(&roster->ports, NULL);
}
