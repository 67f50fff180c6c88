#include "dldpsyncd/protocols/table.h"

#include "dldpsyncd/protocols/dldp.h"

const struct protocol *const PROTOCOLS[PROTOCOL_COUNT] = {
    [PROTOCOL_DLDP] = &DLDP_ADAPTER,
};
