/* The checks that a frame must pass, and then the manuals' packet table: what each frame does. */
#ifndef LIBDLDP_RECEIVE_H
#define LIBDLDP_RECEIVE_H

#include "libdldp/port.h"

void dldp_receive(struct dldp_port *port, const uint8_t *data, size_t len, uint16_t vlan_id);

#endif
