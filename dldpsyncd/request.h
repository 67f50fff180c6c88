/* One-off requests. They are messages, not settings, so that a saved configuration cannot repeat
 * them. The format is SONiC's for notifications: ["<operation>", "<port, or empty for all>"]. */
#ifndef DLDPSYNCD_REQUEST_H
#define DLDPSYNCD_REQUEST_H

#include "dldpsyncd/ports.h"

/* Call before the event loop runs. */
void request_listen(struct db *appl_db, struct ports *ports);

#endif
