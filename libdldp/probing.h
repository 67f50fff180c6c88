/* Asking neighbours for an Echo: the manuals' Probe, enhanced and echo timers. */
#ifndef LIBDLDP_PROBING_H
#define LIBDLDP_PROBING_H

#include "libdldp/port.h"

/* Starts the echo timer of a neighbour that we hear and have yet to confirm. */
void dldp_start_probing(struct dldp_port *port, struct dldp_neighbor *peer);

/* Starts the enhanced timer and the echo timer of a neighbour that has fallen silent. */
void dldp_start_enhanced_probing(struct dldp_port *port, struct dldp_neighbor *peer);

/* Gives a neighbour whose echo timer is running its full time again. */
void dldp_restart_probing(struct dldp_port *port, struct dldp_neighbor *peer);

/* Call at each Advertisement from a neighbour. Asks for its Echo again from time to time. */
void dldp_recheck(struct dldp_port *port, struct dldp_neighbor *peer);

/* Sends a Probe without any change of state, unless one has just gone. */
void dldp_probe_quietly(struct dldp_port *port);

void dldp_on_probe_timer(struct dldp_port *port);

#endif
