/* The part of a port's STATE_DB row that is read back after a restart. Both directions are here, so
 * that they cannot drift apart. */
#ifndef DLDPSYNCD_REPORT_SAVED_H
#define DLDPSYNCD_REPORT_SAVED_H

#include "dldpsyncd/view.h"

struct saved_port {
    struct port_status status;
    /* Those that a frame needs, so that a port which is turned off while we are down can still say
     * goodbye. When they are read, admin_mode is disabled. */
    struct settings settings;
    struct verdict verdict;
    bool key_withheld;
    uint64_t since_s; /* Unix time. */
};

/* 'wall_offset' is the wall clock less the monotonic one. */
void saved_port_write(const struct saved_port *saved, usec_t wall_offset, struct row *row);

/* Never fails: a row that says "blocked" restores as blocked, however damaged the rest is. 'row'
 * may be NULL. The identity's bridge MAC is left to the caller. */
void saved_port_read(struct saved_port *saved, usec_t wall_offset, const struct row *row);

#endif
