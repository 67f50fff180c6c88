#include "libdldp/wire/types.h"

#include <string.h>

bool dldp_identity_equal(const struct dldp_identity *a, const struct dldp_identity *b)
{
    return a->port_id == b->port_id && memcmp(a->bridge_mac, b->bridge_mac, MAC_LEN) == 0;
}

const char *dldp_kind_name(enum dldp_kind kind)
{
    static const char *const names[DLDP_KIND_COUNT] = {
        [DLDP_ADVERTISEMENT] = "advertisement",
        [DLDP_RSY] = "rsy",
        [DLDP_FLUSH] = "flush",
        [DLDP_PROBE] = "probe",
        [DLDP_ECHO] = "echo",
        [DLDP_DISABLE] = "disable",
        [DLDP_LINK_DOWN] = "link_down",
        [DLDP_RECOVER_PROBE] = "recover_probe",
        [DLDP_RECOVER_ECHO] = "recover_echo",
        [DLDP_OFFER] = "offer",
        [DLDP_RETURNED] = "returned",
        [DLDP_SIZE_PROBE] = "size_probe",
    };
    return names[kind];
}

const char *dldp_drop_name(enum dldp_drop drop)
{
    static const char *const names[DLDP_DROP_COUNT] = {
        [DLDP_ACCEPTED] = "",
        [DLDP_DROP_TOO_SHORT] = "too_short",
        [DLDP_DROP_PROTOCOL] = "protocol",
        [DLDP_DROP_VERSION] = "version",
        [DLDP_DROP_TYPE] = "type",
        [DLDP_DROP_AUTH_TYPE] = "auth_type",
        [DLDP_DROP_AUTHENTICATOR] = "authenticator",
        [DLDP_DROP_INTERVAL] = "interval",
        [DLDP_DROP_OWN_FRAME] = "own_frame",
        [DLDP_DROP_VLAN_TAGGED] = "vlan_tagged",
        [DLDP_DROP_EXTENSION] = "extension",
        [DLDP_DROP_REPLAY] = "replay",
        [DLDP_DROP_NEIGHBOR_LIMIT] = "neighbor_limit",
    };
    return names[drop];
}
