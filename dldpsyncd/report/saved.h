/* The part of a port's STATE_DB row that is read back after a restart. Both directions are here, so
 * that they cannot drift apart. */
#ifndef DLDPSYNCD_REPORT_SAVED_H
#define DLDPSYNCD_REPORT_SAVED_H

#include "dldpsyncd/view.h"

struct saved_port {
    enum port_state state;
    struct port_memory memory;
    struct verdict verdict;
    bool key_withheld;
    uint64_t since_s; /* Unix time. */
};

void saved_port_write(const struct saved_port *saved, struct row *row);

/* Never fails: a row that says "blocked" restores as blocked, however damaged the rest is. 'row'
 * may be NULL. */
void saved_port_read(struct saved_port *saved, const struct row *row);

#endif
