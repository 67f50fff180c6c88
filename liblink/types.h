/* The vocabulary that every protocol, the policy and the daemon share. docs/redis.md gives the
 * public meaning of each word. */
#ifndef LIBLINK_TYPES_H
#define LIBLINK_TYPES_H

#include "common/base/port-name.h"
#include "common/settings/settings.h"

#define NEIGHBORS_MAX 16
#define PORT_ADDRESS_LEN 16

/* The kernel may report a change of carrier this late. */
#define CARRIER_NOTICE_TIME SECOND

/* DLDP's states. Other protocols report their phases in these terms. */
enum port_state {
    STATE_INITIAL,
    STATE_INACTIVE,
    STATE_ACTIVE,
    STATE_ADVERTISEMENT,
    STATE_PROBE,
    STATE_DISABLE,
    STATE_DELAYDOWN,
    STATE_COUNT
};

enum neighbor_state { NEIGHBOR_UNKNOWN, NEIGHBOR_TWO_WAY, NEIGHBOR_ONE_WAY };

enum link_state { LINK_ADMIN_DOWN, LINK_NO_CARRIER, LINK_UP };

/* Why a port is in Disable. */
enum reason {
    REASON_NONE,
    REASON_NO_ECHO,
    REASON_NEIGHBOR_SILENT,
    REASON_PEER_DISABLED,
    REASON_PEER_LINK_DOWN,
    REASON_LOOPBACK,
    REASON_NO_NEIGHBOR,
    REASON_RESTORED, /* The block outlived the record of its cause. */
    REASON_LOSSY,
    REASON_NEIGHBOR_MISMATCH,
    REASON_COUNT
};

/* Why a port last left Disable. */
enum release {
    RELEASE_PROVEN,
    RELEASE_RESET,
    RELEASE_LEDGER,     /* The saved block had already been lifted. */
    RELEASE_CAUSE_GONE, /* The setting or the neighbour that the block was for is gone. */
    RELEASE_TURNED_OFF
};

/* Whether the ASIC passes a port's frames to the CPU. Without an ASIC it is always ready. */
enum punt_state {
    PUNT_READY,
    PUNT_KEPT, /* The rule was in place when swss went away. */
    PUNT_PENDING,
    PUNT_REFUSED
};

/* Who a port of ours is on the wire. */
struct identity {
    uint8_t bridge_mac[MAC_LEN];
    uint16_t port_id;
    char device_id[sizeof(struct mac_text)]; /* The bridge MAC as text. */
};

/* Another port, in printable ASCII. */
struct remote {
    /* Who it is on the wire. An empty device is nobody. */
    char device[64];
    char port_id[32];
    /* What people call it, if that is known. */
    char host[64];
    char port[32];
};

/* What the caller tells a port about itself. */
struct port_config {
    struct settings settings;
    struct identity identity;
    uint8_t mac[MAC_LEN];
    uint16_t mtu; /* 0: unknown. */
    char name[PORT_NAME_SIZE];
    char hostname[HOST_NAME_LEN_MAX + 1];
};

/* What the sensors say of a port, whatever protocol it speaks. Zero is nothing. */
struct readings {
    uint32_t error_ppm;      /* Of the frames that arrive, while that is worth a warning. */
    unsigned carrier_losses; /* In a row, while that is worth a warning. */
};

struct passkey {
    size_t len; /* 0: none. */
    uint8_t bytes[PASSKEY_MAX];
};

/* Kept apart from the settings so that the caller can wipe it. */
struct keys {
    enum auth_mode mode;
    struct passkey key;        /* Sent and accepted. */
    struct passkey accept_key; /* Only accepted: lets one end change keys at a time. */
};

/* What can be seen of a port. A restart needs the fields down to 'neighbor'. */
struct port_status {
    enum port_state state;
    enum protocol_id protocol; /* The one that it speaks. */
    struct identity identity;  /* The one that it speaks under. */
    enum reason reason;        /* REASON_NONE unless the state is Disable. */
    bool awaits_operator;      /* Hybrid mode: silent until a shutdown and startup. */
    unsigned flaps;            /* Recent failures, for flap damping. */
    usec_t neighbor_due_at;    /* The end of the neighbour's planned stop, or 0. */
    struct remote neighbor;    /* The last one confirmed, or the one that is blamed. */

    usec_t since; /* Of the state. */
    enum release release;
    bool blocked;
    bool has_keys;           /* Without keys a port neither sends nor judges. A block stays. */
    bool muted;              /* It is silent for lack of a punt. */
    bool two_way;            /* Some neighbour is. */
    bool falling_silent;     /* It had two-way neighbours, and now hears none of them. */
    bool extended;           /* Our frames carry the extensions. */
    unsigned interval_ms;    /* The sending rate in force. */
    unsigned damping_s;      /* How long the link must stay proven to be released. */
    const char *explanation; /* Of the reason; static. */
    uint8_t address[PORT_ADDRESS_LEN]; /* What answers that are meant for this port carry. */
};

/* The lower-case words of Redis and the log. They are static. */
const char *state_word(enum port_state state);
const char *neighbor_state_word(enum neighbor_state state);
const char *reason_word(enum reason reason);
const char *reason_explanation(enum reason reason);

/* A word that we do not know is REASON_RESTORED. */
enum reason reason_parse(const char *word);

struct identity identity_make(const uint8_t bridge_mac[MAC_LEN], uint16_t port_id);

/* Whether both are one port on the wire, whatever its names. */
bool remote_is_same(const struct remote *a, const struct remote *b);

static inline usec_t earlier(usec_t a, usec_t b)
{
    return a < b ? a : b;
}

static inline usec_t later(usec_t a, usec_t b)
{
    return a > b ? a : b;
}

static inline void postpone(usec_t *deadline, usec_t delay)
{
    if (*deadline != NEVER)
        *deadline += delay;
}

#endif
