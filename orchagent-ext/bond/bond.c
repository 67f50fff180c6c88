#include "orchagent-ext/bond/bond.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/timer.h"
#include "common/nftables/table.h"
#include "orchagent-ext/bond/changes.h"
#include "orchagent-ext/bond/detour.h"

#define TABLE_NAME "dldp_bond"

/* A transaction that the kernel refuses takes tens of milliseconds, so we seldom repeat one. */
#define RETRY_DELAY (5 * SECOND)
#define REPAIR_DELAY (50 * MILLISECOND)

/* One that is blocked, or has changes to undo. */
struct port {
    bool blocked;

    /* From the last commit. */
    int bond; /* The ifindex of the bond in which it is blocked, or 0. */
    char label[sizeof "bond " + PORT_NAME_SIZE];
    bool stranded;     /* The bond sends on it, having nothing else. */
    bool needs_detour; /* The bond gives it a share, which its siblings could carry. */
    int error;         /* An errno value. */
};

struct bonds {
    const struct backend_host *host;
    struct map ports;   /* name -> struct port */
    struct map watched; /* The names of the bonds that have a blocked member, and their members. */
    bool dirty;
    bool has_seen_bond;
    bool prepared;
    struct timer retry;

    struct nft_table *table;
    char *chains; /* As last given to the kernel; NULL if we do not know what it has. */
    const char *table_error;
};

/* A bond's members, sorted out. Both maps are name -> struct member. */
struct sides {
    struct map blocked;
    struct map healthy; /* The others that it can send on. */
};

static void note(struct bonds *bonds, const char *name, int error)
{
    struct port *port = map_get(&bonds->ports, name);

    /* A bond that has just gone is no failure, and its event is on the way. */
    if (error && error != ENODEV)
        port->error = error;
}

static bool has_changes(const struct bonds *bonds, const char *name)
{
    for (enum change change = 0; change < CHANGE_COUNT; change++) {
        if (change_bond(bonds->host, name, change))
            return true;
    }
    return false;
}

static struct sides take_sides(const struct bonds *bonds, const struct bond *bond)
{
    struct sides sides = {0};

    MAP_FOR_EACH (node, &bond->members) {
        const struct port *port = map_get(&bonds->ports, node->key);
        const struct member *member = node->value;

        if (port && port->bond == bond->ifindex)
            map_put(&sides.blocked, node->key, node->value);
        else if (member->eligible && !(port && port->blocked))
            map_put(&sides.healthy, node->key, node->value);
    }
    return sides;
}

static void clear_sides(struct sides *sides)
{
    map_clear(&sides->blocked, NULL);
    map_clear(&sides->healthy, NULL);
}

/* The one that the bond itself would choose, or NULL. */
static const struct member *best_of(const struct bond *bond, const struct map *members)
{
    const struct member *best = NULL;

    MAP_FOR_EACH (node, members) {
        const struct member *member = node->value;

        if (member->ifindex == bond->primary)
            return member;
        if (!best || member->priority > best->priority)
            best = member;
    }
    return best;
}

/* Returns whether it asked for another active member. */
static bool move_active(struct bonds *bonds, const struct bond *bond)
{
    struct sides sides = take_sides(bonds, bond);
    const struct member *best = best_of(bond, &sides.healthy);
    bool moved = false;

    MAP_FOR_EACH (node, &sides.blocked) {
        const struct member *member = node->value;

        if (bond->has_active && member->ifindex == bond->active && best) {
            note(bonds, node->key,
                 change_make(bonds->host, node->key, CHANGE_ACTIVE, bond->ifindex, best));
            moved = true;
        }
    }
    clear_sides(&sides);
    return moved;
}

/* A bond keeps its carrier with every member blocked, so those above it must be told. One of the
 * members answers for that. Returns its name, or NULL. */
static const char *dormancy_holder(const struct bonds *bonds, const struct sides *sides)
{
    if (map_count(&sides->healthy) || !map_count(&sides->blocked))
        return NULL;
    MAP_FOR_EACH (node, &sides->blocked) {
        if (change_bond(bonds->host, node->key, CHANGE_DORMANT))
            return node->key;
    }
    return sides->blocked.head->key;
}

static void keep_change(struct bonds *bonds, const struct bond *bond, const struct member *member,
                        enum change change, bool wanted)
{
    note(bonds, member->name,
         wanted ? change_make(bonds->host, member->name, change, bond->ifindex, member)
                : change_undo(bonds->host, member->name, change));
}

static void steer_members(struct bonds *bonds, const struct bond *bond, FILE *chains)
{
    struct sides sides = take_sides(bonds, bond);
    const char *holder = dormancy_holder(bonds, &sides);
    bool has_healthy = map_count(&sides.healthy);

    MAP_FOR_EACH (node, &sides.blocked) {
        const struct member *member = node->value;
        struct port *port = map_get(&bonds->ports, node->key);

        port->stranded = member->eligible && !has_healthy;
        port->needs_detour = member->eligible && has_healthy && bond->spreads;
        keep_change(bonds, bond, member, CHANGE_DORMANT, node->key == holder);
        keep_change(bonds, bond, member, CHANGE_ADDRESS, bond->receives_by_address);
        /* Also for one that is not eligible, as the bond may take it back before we hear. */
        if (has_healthy && bond->spreads && nft_has_egress_hook())
            detour_write(chains, bond, member, &sides.healthy);
    }
    clear_sides(&sides);
}

static void steer_bond(struct bonds *bonds, const struct link *link, FILE *chains)
{
    struct bond bond = {0};
    int error = bond_read(link->ifindex, &bond);

    /* Members may trade addresses when the active one changes. */
    if (!error && move_active(bonds, &bond))
        error = bond_read(link->ifindex, &bond);
    steer_members(bonds, &bond, chains);

    map_add(&bonds->watched, link->name);
    MAP_FOR_EACH (node, &bond.members)
        map_add(&bonds->watched, node->key);
    MAP_FOR_EACH (node, &bonds->ports) {
        if (((const struct port *)node->value)->bond == link->ifindex)
            note(bonds, node->key, error);
    }
    bond_clear(&bond);
}

/* Undoes what was changed on any bond in which its port is no longer blocked. Returns the bonds
 * that do have a blocked member: name -> struct link. */
static struct map review_ports(struct bonds *bonds)
{
    const struct links *links = bonds->host->links;
    struct map found = {0};

    MAP_FOR_EACH (node, &bonds->ports) {
        struct port *port = node->value;
        const struct link *master = links_master(links, links_find(links, node->key));

        *port = (struct port){.blocked = port->blocked};
        if (port->blocked && link_is_kind(master, "bond")) {
            port->bond = master->ifindex;
            snprintf(port->label, sizeof port->label, "bond %s", master->name);
            map_put(&found, master->name, (void *)master);
        }
        for (enum change change = 0; change < CHANGE_COUNT; change++) {
            if (!port->bond || change_bond(bonds->host, node->key, change) != port->bond)
                note(bonds, node->key, change_undo(bonds->host, node->key, change));
        }
    }
    return found;
}

static void forget_chains(struct bonds *bonds)
{
    free(bonds->chains);
    bonds->chains = NULL;
}

/* Takes 'chains'. */
static void install(struct bonds *bonds, char *chains)
{
    if (!bonds->chains || strcmp(chains, bonds->chains) != 0)
        bonds->table_error = nft_table_replace(bonds->table, chains);
    free(bonds->chains);
    bonds->chains = chains;
}

static void commit(void *backend)
{
    struct bonds *bonds = backend;
    char *chains = NULL;
    size_t len = 0;

    if (bonds->has_seen_bond && !bonds->prepared)
        detour_prepare();
    bonds->prepared = bonds->has_seen_bond;
    if (!bonds->dirty)
        return;
    bonds->dirty = false;

    FILE *out = xcheck(open_memstream(&chains, &len));
    struct map found = review_ports(bonds);
    map_clear(&bonds->watched, NULL);
    MAP_FOR_EACH (node, &found)
        steer_bond(bonds, node->value, out);
    map_clear(&found, NULL);
    fclose(out);
    install(bonds, chains);

    bool failed = bonds->table_error;
    MAP_FOR_EACH (node, &bonds->ports) {
        const struct port *port = node->value;

        failed |= port->error != 0;
        bonds->host->changed(bonds->host->context, node->key);
        if (!port->blocked && !has_changes(bonds, node->key))
            free(map_remove(&bonds->ports, node->key));
    }
    if (failed && !timer_pending(&bonds->retry))
        timer_start(&bonds->retry, RETRY_DELAY);
}

static void on_retry(void *context)
{
    struct bonds *bonds = context;

    if (bonds->table_error)
        forget_chains(bonds);
    bonds->dirty = true;
    commit(bonds);
}

static void on_tampered(void *context)
{
    struct bonds *bonds = context;

    if (bonds->chains && bonds->chains[0]) {
        forget_chains(bonds);
        timer_start(&bonds->retry, REPAIR_DELAY);
    }
}

static void set(void *backend, const char *name, enum order order)
{
    struct bonds *bonds = backend;
    struct port *port = map_get(&bonds->ports, name);
    bool blocked = order == ORDER_BLOCK;

    if (port ? port->blocked == blocked : !blocked && !has_changes(bonds, name))
        return;
    if (!port)
        map_put(&bonds->ports, name, port = xzalloc(sizeof *port));
    port->blocked = blocked;
    bonds->dirty = true;
}

static void link_changed(void *backend, const char *name)
{
    struct bonds *bonds = backend;
    const struct links *links = bonds->host->links;
    const struct link *link = links_find(links, name);
    const struct link *master = links_master(links, link);

    bonds->has_seen_bond |= link_is_kind(link, "bond");
    bonds->dirty |= map_contains(&bonds->watched, name) ||
                    (master && map_contains(&bonds->watched, master->name)) ||
                    (link_is_kind(master, "bond") && map_contains(&bonds->ports, name)) ||
                    (link_is_kind(link, "bond") && map_count(&bonds->ports));
}

/* The filter holds the block whatever happens here, so a failure is a warning. */
static bool read_back(void *backend, const char *name, struct reading *reading)
{
    const struct bonds *bonds = backend;
    const struct port *port = map_get(&bonds->ports, name);

    if (!port)
        return false;
    if (port->needs_detour && !nft_has_egress_hook()) {
        reading->warning = "no_egress_hook";
        reading->warning_detail = "this kernel cannot send a bond member's share to its siblings";
    } else if (port->error || (port->needs_detour && bonds->table_error)) {
        reading->warning = "bond_unchanged";
        reading->warning_detail = port->error ? strerror(port->error) : bonds->table_error;
    }
    if (port->bond && (port->stranded || reading->warning))
        reading->still_used_by = port->label;
    return port->bond || port->error;
}

static bool is_settled(void *backend)
{
    const struct bonds *bonds = backend;

    MAP_FOR_EACH (node, &bonds->ports) {
        if (((const struct port *)node->value)->error)
            return false;
    }
    return !bonds->dirty && !bonds->table_error;
}

static void destroy(void *backend)
{
    struct bonds *bonds = backend;

    timer_destroy(&bonds->retry);
    nft_table_destroy(bonds->table);
    map_clear(&bonds->ports, free);
    map_clear(&bonds->watched, NULL);
    free(bonds->chains);
    free(bonds);
}

static void *create(const struct backend_host *host)
{
    struct bonds *bonds = xzalloc(sizeof *bonds);

    bonds->host = host;
    bonds->dirty = true;
    MAP_FOR_EACH (node, links_all(host->links))
        bonds->has_seen_bond |= link_is_kind(node->value, "bond");
    timer_init(&bonds->retry, host->daemon->base, on_retry, bonds);
    bonds->table = nft_table_create(host->daemon->base, TABLE_NAME, on_tampered, bonds);
    if (!bonds->table) {
        destroy(bonds);
        return NULL;
    }
    host->ready(host->context);
    return bonds;
}

const struct backend_class BOND_BACKEND = {
    "bond", create, destroy, set, commit, link_changed, read_back, is_settled,
};
