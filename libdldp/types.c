#include "libdldp/types.h"

#include <string.h>

bool dldp_identity_equal(const struct dldp_identity *a, const struct dldp_identity *b)
{
    return a->port_id == b->port_id && memcmp(a->bridge_mac, b->bridge_mac, DLDP_MAC_LEN) == 0;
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

const char *dldp_state_name(enum dldp_state state)
{
    static const char *const names[DLDP_STATE_COUNT] = {
        [DLDP_STATE_INITIAL] = "initial",     [DLDP_STATE_INACTIVE] = "inactive",
        [DLDP_STATE_ACTIVE] = "active",       [DLDP_STATE_ADVERTISEMENT] = "advertisement",
        [DLDP_STATE_PROBE] = "probe",         [DLDP_STATE_DISABLE] = "disable",
        [DLDP_STATE_DELAYDOWN] = "delaydown",
    };
    return names[state];
}

const char *dldp_neighbor_state_name(enum dldp_neighbor_state state)
{
    static const char *const names[] = {
        [DLDP_UNKNOWN] = "unknown",
        [DLDP_TWO_WAY] = "two_way",
        [DLDP_ONE_WAY] = "one_way",
    };
    return names[state];
}

const char *dldp_reason_name(enum dldp_reason reason)
{
    static const char *const names[DLDP_REASON_COUNT] = {
        [DLDP_REASON_NONE] = "",
        [DLDP_REASON_NO_ECHO] = "no_echo",
        [DLDP_REASON_NEIGHBOR_SILENT] = "neighbor_silent",
        [DLDP_REASON_PEER_DISABLED] = "peer_disabled",
        [DLDP_REASON_PEER_LINK_DOWN] = "peer_link_down",
        [DLDP_REASON_LOOPBACK] = "loopback",
        [DLDP_REASON_NO_NEIGHBOR] = "no_neighbor",
        [DLDP_REASON_RESTORED] = "restored",
        [DLDP_REASON_LOSSY] = "lossy",
    };
    return names[reason];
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
