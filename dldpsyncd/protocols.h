/* The protocols that dldpsyncd speaks. */
#ifndef DLDPSYNCD_PROTOCOLS_H
#define DLDPSYNCD_PROTOCOLS_H

#include "libdldp/dldp.h"
#include "libudld/udld.h"

static const struct protocol *const PROTOCOLS[PROTOCOL_COUNT] = {
    [PROTOCOL_DLDP] = &DLDP_PROTOCOL,
    [PROTOCOL_UDLD] = &UDLD_PROTOCOL,
};

#endif
