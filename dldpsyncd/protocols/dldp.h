/* The adapter for libdldp. */
#ifndef DLDPSYNCD_PROTOCOLS_DLDP_H
#define DLDPSYNCD_PROTOCOLS_DLDP_H

#include "dldpsyncd/protocols/protocol.h"

extern const struct protocol DLDP_ADAPTER;

#endif
