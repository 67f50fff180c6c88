/* On SONiC, a port starts only once swss has created it. Readiness never stops a port: it goes
 * missing in every restart, and a port that leaves APPL_DB loses its block. */
#ifndef DLDPMGRD_READINESS_H
#define DLDPMGRD_READINESS_H

#include "common/daemon/daemon.h"
#include "dldpmgrd/entries.h"

struct readiness;

/* 'changed' is called when a port that waits may be ready. Release the result with free(). */
struct readiness *readiness_create(struct daemon *daemon, void (*changed)(void *context),
                                   void *context);

/* Sets each port's admission. Returns false if it is too early to publish anything. */
bool readiness_admit_ports(struct readiness *readiness, struct map *ports, bool has_published);

#endif
