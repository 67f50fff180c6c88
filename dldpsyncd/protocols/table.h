/* The table of protocols. */
#ifndef DLDPSYNCD_PROTOCOLS_TABLE_H
#define DLDPSYNCD_PROTOCOLS_TABLE_H

#include "dldpsyncd/protocols/protocol.h"

extern const struct protocol *const PROTOCOLS[PROTOCOL_COUNT];

#endif
