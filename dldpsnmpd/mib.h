/* Our state as the objects of HH3C-DLDP2-MIB. docs/monitoring.md has the mapping. */
#ifndef DLDPSNMPD_MIB_H
#define DLDPSNMPD_MIB_H

#include "dldpsnmpd/interfaces.h"

#define MIB_ROOT 1, 3, 6, 1, 4, 1, 25506, 2, 117

/* A column of the neighbour table, an ifIndex, a MAC and a port index. */
#define MIB_SUFFIX_MAX (4 + 1 + MAC_LEN + 1)

enum mib_trap { TRAP_UNI_LINK = 1, TRAP_BID_LINK = 2 };

struct mib_object {
    uint32_t suffix[MIB_SUFFIX_MAX]; /* What follows MIB_ROOT. */
    size_t len;
    bool is_empty_string; /* Else an integer. */
    int value;
};

/* Zero the rest. */
struct mib {
    const struct interfaces *interfaces;

    /* Private. */
    struct mib_object *objects;
    size_t count;
    size_t capacity;
    bool is_built;
    bool has_settings;
    bool has_states;
};

/* Call this when a table or a netdev changes. */
void mib_invalidate(struct mib *mib);

/* The objects as they are now, in the order of a walk. Valid until the next call. */
const struct mib_object *mib_objects(struct mib *mib, size_t *count);

/* Adds to a set the ports that have a two-way neighbour. */
void mib_find_two_way_ports(const struct source *source, struct map *ports);

void mib_clear(struct mib *mib);

#endif
