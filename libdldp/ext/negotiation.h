/* What we and our neighbours have agreed on: whether frames carry the trailer, and the fast rate.
 * docs/extensions.md gives the rules. */
#ifndef LIBDLDP_EXT_NEGOTIATION_H
#define LIBDLDP_EXT_NEGOTIATION_H

#include "libdldp/port.h"

enum dldp_negotiation_result { NEGOTIATION_SAME, NEGOTIATION_CHANGED, NEGOTIATION_TO_ANNOUNCE };

/* Notes what an accepted frame says about its sender. */
void dldp_negotiation_learn(struct dldp_port *port, struct dldp_neighbor *peer,
                            const struct dldp_frame *frame);

/* Says our side in a frame that is about to leave. */
void dldp_negotiation_declare(struct dldp_port *port, struct dldp_frame *frame);

/* Decides anew, from the settings and the neighbours. */
enum dldp_negotiation_result dldp_negotiation_update(struct dldp_port *port);

void dldp_negotiation_follow_settings(struct dldp_port *port);

/* A kernel cannot compute an HMAC, so under hmac-sha256 anyone on the path could answer for it. */
static inline bool dldp_allows_reflector(const struct dldp_port *port)
{
    return port->ext.extended && !port->uses_hmac && port_is_running(port->link);
}

#endif
