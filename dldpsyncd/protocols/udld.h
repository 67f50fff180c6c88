/* The adapter for libudld. */
#ifndef DLDPSYNCD_PROTOCOLS_UDLD_H
#define DLDPSYNCD_PROTOCOLS_UDLD_H

#include "dldpsyncd/protocols/protocol.h"

extern const struct protocol UDLD_ADAPTER;

#endif
