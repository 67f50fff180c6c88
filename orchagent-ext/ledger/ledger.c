#include "orchagent-ext/ledger/ledger.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/port-name.h"

static void free_entry(void *value)
{
    struct ledger_entry *entry = value;

    map_clear(&entry->marks, free);
    free(entry);
}

void ledger_clear(struct ledger *ledger)
{
    map_clear(&ledger->entries, free_entry);
    ledger->roster = GENERATION_NONE;
}

/* NULL for a name that no port can have, or when there is no room. */
static struct ledger_entry *open_entry(struct ledger *ledger, const char *port)
{
    struct ledger_entry *entry = map_get(&ledger->entries, port);

    if (!entry && port_name_is_valid(port) && map_count(&ledger->entries) < LEDGER_PORTS_MAX) {
        map_put(&ledger->entries, port, entry = xzalloc(sizeof *entry));
        entry->protocols = PROTOCOLS_DEFAULT;
    }
    return entry;
}

/* Ends every change. It may free the entry, and with it 'port'. */
static void close_entry(struct ledger *ledger, const char *port, const struct ledger_entry *entry)
{
    ledger->revision++;
    if (!entry->enabled && !map_count(&entry->marks))
        free_entry(map_remove(&ledger->entries, port));
}

/* A 'verdict' of NULL turns the port off. */
static void set_verdict(struct ledger *ledger, const char *port, const struct verdict *verdict)
{
    struct ledger_entry *entry = open_entry(ledger, port);

    if (!entry)
        return;
    entry->enabled = verdict != NULL;
    entry->verdict = verdict ? *verdict : (struct verdict){0};
    if (ledger->changed)
        ledger->changed(ledger->context, port);
    close_entry(ledger, port, entry);
}

const struct verdict *ledger_verdict(const struct ledger *ledger, const char *port)
{
    const struct ledger_entry *entry = map_get(&ledger->entries, port);

    return entry && entry->enabled ? &entry->verdict : NULL;
}

unsigned ledger_protocols(const struct ledger *ledger, const char *port)
{
    const struct ledger_entry *entry = map_get(&ledger->entries, port);

    return entry && entry->enabled ? entry->protocols : 0;
}

void ledger_take_verdict(struct ledger *ledger, const char *port, const struct verdict *verdict)
{
    const struct verdict *held = ledger_verdict(ledger, port);

    if (held ? verdict_supersedes(verdict, held)
             : !ledger->roster || verdict->generation > ledger->roster)
        set_verdict(ledger, port, verdict);
}

void ledger_take_finding(struct ledger *ledger, const char *port, bool blocked)
{
    struct verdict verdict =
        verdict_make(blocked ? GENERATION_EARLIER : GENERATION_NONE, blocked, VERDICT_RESTORED);

    ledger_take_verdict(ledger, port, &verdict);
}

void ledger_take_roster(struct ledger *ledger, const struct roster *roster)
{
    if (roster->generation <= ledger->roster)
        return;
    ledger->roster = roster->generation;
    ledger->revision++;

    MAP_FOR_EACH (node, &ledger->entries) {
        const struct ledger_entry *entry = node->value;

        if (entry->enabled && entry->verdict.generation < roster->generation &&
            !map_contains(&roster->ports, node->key))
            set_verdict(ledger, node->key, NULL);
    }
    MAP_FOR_EACH (node, &roster->ports) {
        struct ledger_entry *entry = open_entry(ledger, node->key);
        unsigned protocols = roster_protocols(&roster->ports, node->key);

        if (entry && protocols != ledger_protocols(ledger, node->key)) {
            entry->protocols = protocols;
            set_verdict(ledger, node->key, &entry->verdict);
        }
    }
}

const char *ledger_mark(const struct ledger *ledger, const char *port, const char *name)
{
    const struct ledger_entry *entry = map_get(&ledger->entries, port);

    return entry ? map_get(&entry->marks, name) : NULL;
}

void ledger_set_mark(struct ledger *ledger, const char *port, const char *name, const char *value)
{
    const char *before = ledger_mark(ledger, port, name);

    if (before && value ? strcmp(before, value) == 0 : before == value)
        return;

    struct ledger_entry *entry = open_entry(ledger, port);
    if (!entry)
        return;
    free(value ? map_put(&entry->marks, name, xstrdup(value)) : map_remove(&entry->marks, name));
    close_entry(ledger, port, entry);
}
