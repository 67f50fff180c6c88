#include "dldpsyncd/protocols/table.h"

#include "dldpsyncd/protocols/dldp.h"
#include "dldpsyncd/protocols/udld.h"

const struct protocol *const PROTOCOLS[PROTOCOL_COUNT] = {
    [PROTOCOL_DLDP] = &DLDP_ADAPTER,
    [PROTOCOL_UDLD] = &UDLD_ADAPTER,
};
