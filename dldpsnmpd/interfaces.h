/* The index and description by which the platform's own IF-MIB knows a port. */
#ifndef DLDPSNMPD_INTERFACES_H
#define DLDPSNMPD_INTERFACES_H

#include "common/netlink/links.h"
#include "dldpsnmpd/source.h"

struct interfaces {
    const struct source *source;
    const struct links *links; /* NULL on SONiC, which numbers its ports by name. */
};

/* 0 if IF-MIB has no such interface. */
uint32_t interfaces_index(const struct interfaces *interfaces, const char *port);

/* Valid as long as 'port', and until control returns to the event loop. */
const char *interfaces_description(const struct interfaces *interfaces, const char *port);

#endif
