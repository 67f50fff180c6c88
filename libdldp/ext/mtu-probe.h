/* Whether frames as large as the MTU reach the partner.
 *
 * Now and then a padded SizeProbe goes out, and is acknowledged. If it is not, a small twin
 * follows, and then more rounds of both. Only a run of twins that arrive alone shows that the size
 * is to blame. */
#ifndef LIBDLDP_EXT_MTU_PROBE_H
#define LIBDLDP_EXT_MTU_PROBE_H

#include "libdldp/port.h"

void dldp_mtu_probe_stop(struct dldp_port *port);

/* After dldp_quality_learn(). */
void dldp_mtu_probe_receive(struct dldp_port *port, const struct dldp_frame *frame);
void dldp_mtu_probe_on_timer(struct dldp_port *port);

#endif
