/* The vocabulary of DLDP's frames, and its public names. */
#ifndef LIBDLDP_WIRE_TYPES_H
#define LIBDLDP_WIRE_TYPES_H

#include "liblink/types.h"

#define DLDP_DIGEST_LEN PORT_ADDRESS_LEN
#define DLDP_HOST_NAME_MAX 63
#define DLDP_PORT_NAME_MAX 31

/* Who a port is on the wire. */
struct dldp_identity {
    uint8_t bridge_mac[MAC_LEN];
    uint16_t port_id;
};

/* What people call a port. Printable ASCII; empty when unknown. */
struct dldp_names {
    char host[DLDP_HOST_NAME_MAX + 1];
    char port[DLDP_PORT_NAME_MAX + 1];
};

enum dldp_kind {
    DLDP_ADVERTISEMENT,
    DLDP_RSY,
    DLDP_FLUSH,
    DLDP_PROBE,
    DLDP_ECHO,
    DLDP_DISABLE,
    DLDP_LINK_DOWN,
    DLDP_RECOVER_PROBE,
    DLDP_RECOVER_ECHO,
    DLDP_OFFER,      /* Ours alone: extension discovery. */
    DLDP_RETURNED,   /* Ours alone: a frame that a neighbour's kernel has sent back. */
    DLDP_SIZE_PROBE, /* Ours alone: a test of large frames, or the answer to one. */
    DLDP_KIND_COUNT
};

/* Why a received frame was not used. */
enum dldp_drop {
    DLDP_ACCEPTED,
    DLDP_DROP_TOO_SHORT,
    DLDP_DROP_PROTOCOL,
    DLDP_DROP_VERSION,
    DLDP_DROP_TYPE,
    DLDP_DROP_AUTH_TYPE,
    DLDP_DROP_AUTHENTICATOR,
    DLDP_DROP_INTERVAL,
    DLDP_DROP_OWN_FRAME,
    DLDP_DROP_VLAN_TAGGED,
    DLDP_DROP_EXTENSION,
    DLDP_DROP_REPLAY,
    DLDP_DROP_NEIGHBOR_LIMIT,
    DLDP_DROP_COUNT
};

bool dldp_identity_equal(const struct dldp_identity *a, const struct dldp_identity *b);

/* The lower-case words used in Redis and in logs. The strings are static. */
const char *dldp_kind_name(enum dldp_kind kind);
const char *dldp_drop_name(enum dldp_drop drop);

#endif
