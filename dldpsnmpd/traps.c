#include "dldpsnmpd/traps.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ENTRIES_MAX 32

struct port {
    struct row *history; /* As we last saw it. */
    bool awaits_proof;   /* It has left Disable without one, as on a reset. */
};

struct entry {
    unsigned long long sequence;
    char from[16];
    char to[16];
    char reason[32];
};

static int compare_entries(const void *left, const void *right)
{
    const struct entry *a = left;
    const struct entry *b = right;

    return (a->sequence > b->sequence) - (a->sequence < b->sequence);
}

/* By their text, which holds the time: sequence numbers start again when a port's state is lost. */
static size_t find_new_entries(const struct row *before, const struct row *now,
                               struct entry entries[ENTRIES_MAX])
{
    size_t count = 0;

    ROW_FOR_EACH (field, now) {
        struct entry entry = {strtoull(field.value, NULL, 10)};

        if (count < ENTRIES_MAX && !row_is(before, field.name, field.value) &&
            sscanf(field.value, "%*s %*s %15s %15s %31s", entry.from, entry.to, entry.reason) == 3)
            entries[count++] = entry;
    }
    qsort(entries, count, sizeof *entries, compare_entries);
    return count;
}

static void follow_entry(struct traps *traps, const char *name, struct port *port,
                         const struct entry *entry)
{
    if (strcmp(entry->to, "disable") == 0) {
        port->awaits_proof = false;
        traps->send(traps->context, TRAP_UNI_LINK, name);
    } else if (strcmp(entry->from, "disable") == 0) {
        port->awaits_proof = strcmp(entry->reason, "recovered") != 0;
        if (!port->awaits_proof)
            traps->send(traps->context, TRAP_BID_LINK, name);
    }
}

static void follow_history(struct traps *traps, const char *name, const struct row *history)
{
    struct port *port = map_get(&traps->ports, name);
    struct entry entries[ENTRIES_MAX];

    if (!port) {
        port = xzalloc(sizeof *port);
        map_put(&traps->ports, name, port);
    } else if (row_equal(port->history, history)) {
        return;
    }

    size_t count = find_new_entries(port->history, history, entries);
    for (size_t i = 0; i < count; i++) {
        if (traps->has_begun || (i == count - 1 && strcmp(entries[i].to, "disable") == 0))
            follow_entry(traps, name, port, &entries[i]);
    }
    row_free(port->history);
    port->history = row_clone(history);
}

static void free_port(void *value)
{
    struct port *port = value;

    row_free(port->history);
    free(port);
}

/* A history that is merely missing will be put back, and must not be news then. */
static bool is_gone(const struct source *source, const char *name)
{
    return !map_contains(source_rows(source, SOURCE_HISTORIES), name) &&
           !map_contains(source_rows(source, SOURCE_CONFIGURED_PORTS), name) &&
           !map_contains(source_rows(source, SOURCE_PORTS), name);
}

void traps_send_news(struct traps *traps)
{
    struct map two_way = {0};

    if (!source_states_are_whole(traps->source))
        return;
    MAP_FOR_EACH (node, source_rows(traps->source, SOURCE_HISTORIES))
        follow_history(traps, node->key, node->value);
    traps->has_begun = true;

    mib_find_two_way_ports(traps->source, &two_way);
    MAP_FOR_EACH (node, &traps->ports) {
        struct port *port = node->value;

        if (port->awaits_proof && map_contains(&two_way, node->key)) {
            port->awaits_proof = false;
            traps->send(traps->context, TRAP_BID_LINK, node->key);
        }
        if (is_gone(traps->source, node->key))
            free_port(map_remove(&traps->ports, node->key));
    }
    map_clear(&two_way, NULL);
}

void traps_clear(struct traps *traps)
{
    map_clear(&traps->ports, free_port);
}
