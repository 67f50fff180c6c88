/* The vocabulary of DLDP: time, identities, states, and their public names. */
#ifndef LIBDLDP_TYPES_H
#define LIBDLDP_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Microseconds on any clock that never steps and is not negative. */
typedef int64_t dldp_usec;

#define DLDP_MSEC ((dldp_usec)1000)
#define DLDP_SEC ((dldp_usec)1000000)
#define DLDP_NEVER INT64_MAX

#define DLDP_MAC_LEN 6
#define DLDP_DIGEST_LEN 16
#define DLDP_HOST_NAME_MAX 63
#define DLDP_PORT_NAME_MAX 31

/* Who a port is on the wire. */
struct dldp_identity {
    uint8_t bridge_mac[DLDP_MAC_LEN];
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

enum dldp_state {
    DLDP_STATE_INITIAL,
    DLDP_STATE_INACTIVE,
    DLDP_STATE_ACTIVE,
    DLDP_STATE_ADVERTISEMENT,
    DLDP_STATE_PROBE,
    DLDP_STATE_DISABLE,
    DLDP_STATE_DELAYDOWN,
    DLDP_STATE_COUNT
};

enum dldp_neighbor_state { DLDP_UNKNOWN, DLDP_TWO_WAY, DLDP_ONE_WAY };

/* Why a port is in Disable. */
enum dldp_reason {
    DLDP_REASON_NONE,
    DLDP_REASON_NO_ECHO,
    DLDP_REASON_NEIGHBOR_SILENT,
    DLDP_REASON_PEER_DISABLED,
    DLDP_REASON_PEER_LINK_DOWN,
    DLDP_REASON_LOOPBACK,
    DLDP_REASON_NO_NEIGHBOR,
    DLDP_REASON_RESTORED, /* The block outlived the record of its cause. */
    DLDP_REASON_LOSSY,
    DLDP_REASON_COUNT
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
const char *dldp_state_name(enum dldp_state state);
const char *dldp_neighbor_state_name(enum dldp_neighbor_state state);
const char *dldp_reason_name(enum dldp_reason reason);
const char *dldp_drop_name(enum dldp_drop drop);

#endif
