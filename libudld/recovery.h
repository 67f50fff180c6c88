/* What proves a disabled port's link two-way again.
 *
 * A Probe that lists us proves little: its sender may have last heard us three intervals ago. An
 * Echo is sent only just after hearing someone, and we can ask for one with RSY. */
#ifndef LIBUDLD_RECOVERY_H
#define LIBUDLD_RECOVERY_H

#include "libudld/port.h"

/* A frame lists us. This may release the port. Returns whether to ask for an Echo. */
bool udld_on_listing(struct udld_port *port, enum udld_opcode opcode);

/* Call when the neighbours have changed. Withdraws proof that they no longer support. */
void udld_review_proof(struct udld_port *port);

#endif
