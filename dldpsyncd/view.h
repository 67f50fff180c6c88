/* What can be seen of a port, in words that belong to no one protocol. protocols/ and session.c
 * fill these in, and report/ reads them. docs/redis.md gives their public meanings. */
#ifndef DLDPSYNCD_VIEW_H
#define DLDPSYNCD_VIEW_H

#include "common/base/port-name.h"
#include "common/settings/settings.h"
#include "common/verdict/roster.h"

#define NEIGHBORS_MAX 16
#define PORT_ADDRESS_LEN 16
#define BOX_MIN_PORTS 2 /* One port says nothing about the box. */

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

/* Another port, in printable ASCII. */
struct remote {
    /* Who it is on the wire. An empty device is nobody. */
    char device[64];
    char port_id[32];
    /* What people call it, if that is known. */
    char host[64];
    char port[32];
};

/* The part of a port's state that outlives the process. */
struct port_memory {
    enum protocol_id protocol;        /* The one that it speaks. */
    char reason[VERDICT_REASON_SIZE]; /* Empty unless the port is in Disable. */
    bool awaits_operator;
    unsigned flaps;
    struct remote neighbor; /* The last one confirmed, or the one that is blamed. */
};

struct port_status {
    enum port_state state;
    usec_t since;
    bool blocked;
    bool has_credentials; /* Without them it neither sends nor judges. */
    bool two_way;         /* Some neighbour is. */
    bool falling_silent;  /* It had two-way neighbours, and now hears none of them. */
    bool extended;
    unsigned interval_ms;
    unsigned damping_s;
    const char *explanation;           /* Of the reason; static. */
    uint8_t address[PORT_ADDRESS_LEN]; /* What answers that are meant for this port carry. */
    struct port_memory memory;
};

struct neighbor {
    struct remote remote;
    const char *state; /* Static. */
    usec_t since;
    bool extensions;
    bool kernel_answers;
    unsigned interval_ms;
};

/* What is wrong with a link that works. Zero is nothing. */
struct link_quality {
    bool measured; /* The neighbour numbers its frames. */
    uint8_t rx_loss_percent;
    uint8_t tx_loss_percent;
    uint16_t rx_large_frame_lost; /* The length that does not get through. */
    uint16_t tx_large_frame_lost;
    uint16_t peer_mtu;
    uint32_t peer_error_ppm;
};

/* What has been heard lately. It is zeroed whole, so that memcmp() can compare it. */
struct evidence {
    bool any_frame;
    bool flooded;
    bool unverified;
    bool own_frames;
    bool duplicate_identity;
    bool neighbor_limit;
    bool one_way_neighbor;
    bool daemon_silent;
    struct link_quality quality;
    unsigned carrier_losses;    /* In a row, while that is worth a warning. */
    unsigned peer_interval_s;   /* Non-zero: frames are dropped for this different interval. */
    const char *peer_auth_mode; /* Static. Non-NULL: frames in this mode fail authentication. */

    /* On a working hub these change with every frame, so they are given only without a two-way
     * neighbour. */
    bool peer_left;
    bool stray_echo;
    uint8_t stray_address[PORT_ADDRESS_LEN];
    struct remote heard;
};

enum netdev_state { NETDEV_ABSENT, NETDEV_ADMIN_DOWN, NETDEV_NO_CARRIER, NETDEV_UP };

/* What came of the last look for a port's keys. Unless they were found, it goes on as it was. */
enum keys_state {
    KEYS_AWAITED, /* CONFIG_DB has not been read, or is still changing. */
    KEYS_FOUND,
    KEYS_MISSING,
    KEYS_REFUSED, /* Found, but OpenSSL refuses the algorithm. The port has none now. */
    KEYS_WITHHELD /* The mode is simple, and the key was set for a digest mode. */
};

/* Whether the ASIC passes the port's frames to the CPU. Without an ASIC it is always ready. */
enum punt_state {
    PUNT_READY,
    PUNT_KEPT, /* It was in place when swss went away. */
    PUNT_PENDING,
    PUNT_REFUSED
};

struct port_view {
    const struct view_ops *ops;
    char name[PORT_NAME_SIZE];
    struct settings settings;
    enum netdev_state netdev;
    uint16_t mtu;
    uint32_t error_ppm; /* Of the frames that arrive, while that is worth a warning. */
    struct port_status status;
    struct verdict verdict;

    enum auth_mode auth_mode; /* The one in force, if it has credentials. */
    enum keys_state keys;

    enum punt_state punt;
    bool muted; /* For lack of a punt. */
};

/* For what changes too often to be kept up to date. These only read. */
struct view_ops {
    void (*evidence)(const struct port_view *view, struct evidence *evidence, usec_t now);
    size_t (*neighbors)(const struct port_view *view, struct neighbor out[NEIGHBORS_MAX]);
    void (*counters)(const struct port_view *view, struct row *row);
};

/* What all ports share. */
struct box_view {
    struct settings settings;
    uint8_t bridge_mac[MAC_LEN];
    char hostname[HOST_NAME_LEN_MAX + 1];
    const struct roster *roster;
};

#endif
