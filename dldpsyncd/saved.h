/* The part of a port's STATE_DB row that is read back after a restart. Both directions are here, so
 * that they cannot drift apart. */
#ifndef DLDPSYNCD_SAVED_H
#define DLDPSYNCD_SAVED_H

#include "common/base/row.h"
#include "libdldp/port.h"

struct saved_port {
    struct dldp_verdict verdict;
    bool verdict_known; /* False: the port may be blocked for a reason that we have lost. */
    uint64_t since_s;   /* Unix time. */
};

void saved_port_write(const struct saved_port *saved, struct row *row);

/* Never fails: a row that says "blocked" restores as blocked, however damaged the rest is. */
void saved_port_read(struct saved_port *saved, const struct row *row);

#endif
