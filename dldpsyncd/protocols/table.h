/* The table of protocols. */
#ifndef DLDPSYNCD_PROTOCOLS_TABLE_H
#define DLDPSYNCD_PROTOCOLS_TABLE_H

#include "dldpsyncd/protocols/protocol.h"

enum protocol_id { PROTOCOL_DLDP, PROTOCOL_COUNT };

extern const struct protocol *const PROTOCOLS[PROTOCOL_COUNT];

#endif
