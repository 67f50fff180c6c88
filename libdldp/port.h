/* The state of DLDP on one port. Where the manuals name a timer, the field's comment does. */
#ifndef LIBDLDP_PORT_H
#define LIBDLDP_PORT_H

#include <string.h>

#include "libdldp/ext/state.h"
#include "libdldp/wire/auth.h"
#include "libdldp/wire/replay.h"
#include "liblink/policy.h"

/* The manuals' fixed timers. */
#define ACTIVE_PERIOD SECOND
#define ACTIVE_RSY_COUNT 5
#define PROBE_PERIOD (500 * MILLISECOND)
#define ECHO_TIMEOUT (10 * SECOND)
#define ENHANCED_PERIOD SECOND
#define ENHANCED_PROBE_COUNT 8
#define RECOVER_PERIOD (2 * SECOND)
#define ENTRY_INTERVALS NEIGHBOR_HOLD_INTERVALS
#define INTERVAL_MAX_S 100

/* In fast mode, the intervals from the last frame heard to the verdict, if only a daemon can
 * answer. */
#define FAST_VERDICT_INTERVALS 5

/* A port that we hear. It is a neighbour in the manuals' sense only while it is listed. An entry
 * that the manuals would have dropped stays unlisted for a while, and yields its place. */
struct dldp_neighbor {
    struct neighbor base;
    struct dldp_identity identity;
    usec_t entry_at;   /* Entry timer. For an unlisted entry, when to drop it. */
    usec_t echo_at;    /* Echo timer. */
    usec_t echoed_at;  /* Its last Echo for us. */
    usec_t recheck_at; /* Our last Probe to check that this still holds, or 0. */
    struct dldp_neighbor_ext ext;

    unsigned probes_left;
    usec_t probe_period;
    usec_t probed_since;

    usec_t held_answer_at; /* When a RecoverEcho that flap damping held back is due. */
    usec_t proven_until;   /* Its last RecoverEcho for us counts until then. */
    usec_t runs_until;     /* Until then we know that it is not in Disable. */

    /* It stays in Disable although we answer. */
    usec_t recover_probe_at; /* Its last RecoverProbe; 0 once it has shown that it hears us. */
    usec_t remote_disable_time;

    usec_t reply_debt;
    bool has_digest;
    uint8_t digest[DLDP_DIGEST_LEN];
};

struct dldp_counters {
    uint64_t sent[DLDP_KIND_COUNT];
    uint64_t received[DLDP_KIND_COUNT];
    uint64_t dropped[DLDP_DROP_COUNT];
    uint64_t replies_suppressed;
    struct {
        uint64_t arrived;
        uint64_t lost;
    } rx, tx; /* Numbered frames, as the receiving end counted them. */
};

struct dldp_port {
    struct link_port *link; /* The time, the settings, the state and the neighbours. */
    struct dldp_auth *auth; /* NULL: the port neither sends nor listens. */
    bool uses_hmac;
    bool had_neighbors; /* As of the last review. */
    uint8_t digest[DLDP_DIGEST_LEN];

    usec_t tx_at;               /* Active, Advertisement or RecoverProbe timer, by the state. */
    usec_t probe_at;            /* Probe timer and enhanced timer. */
    usec_t delaydown_at;        /* DelayDown timer. */
    usec_t alias_until;         /* See loop.h. */
    struct dldp_identity heard; /* The sender behind SEEN_GOOD_FRAME. */
    struct dldp_ext ext;

    unsigned rsy_left;
    enum port_state resume_state; /* Where DelayDown returns to. */
    usec_t quiet_probe_at;        /* When a Probe may next be sent outside Probe. */
    usec_t reply_debt;            /* For replies to senders that are not confirmed neighbours. */

    bool recover_probe_sent; /* So a RecoverEcho can be an answer. */
    unsigned recover_echoes; /* In the present run of proof. */

    uint8_t alias[MAC_LEN];
    usec_t alias_settled_at; /* By then, what we sent before the alias has come back. */
    usec_t loop_at;          /* From then on, a frame of ours means a loop. */

    /* The details behind observations. */
    uint16_t peer_interval_s;
    uint8_t peer_auth_type;
    uint8_t stray_digest[DLDP_DIGEST_LEN];

    struct replay_guard *replay; /* Exists once hmac-sha256 has been used. */
    uint64_t seed;
    struct dldp_counters counters;
};

#define FOR_EACH_PEER(each, port)                                                                  \
    for (struct dldp_neighbor *each = dldp_first_neighbor(port); each;                             \
         each = (struct dldp_neighbor *)each->base.next)

static inline struct dldp_neighbor *dldp_first_neighbor(const struct dldp_port *port)
{
    return (struct dldp_neighbor *)port->link->neighbors;
}

/* Whether exactly one port is heard. */
static inline bool dldp_is_point_to_point(const struct dldp_port *port)
{
    return port->link->neighbors && !port->link->neighbors->next;
}

static inline struct dldp_identity dldp_own_identity(const struct dldp_port *port)
{
    struct dldp_identity identity = {.port_id = port->link->identity.port_id};

    memcpy(identity.bridge_mac, port->link->identity.bridge_mac, MAC_LEN);
    return identity;
}

static inline bool dldp_is_own_identity(const struct dldp_port *port,
                                        const struct dldp_identity *identity)
{
    return identity->port_id == port->link->identity.port_id &&
           memcmp(identity->bridge_mac, port->link->identity.bridge_mac, MAC_LEN) == 0;
}

static inline bool dldp_is_for_us(const struct dldp_port *port, const struct dldp_frame *frame)
{
    return memcmp(frame->digest, port->digest, DLDP_DIGEST_LEN) == 0;
}

/* Whether the port, in whatever state, may answer a frame. */
static inline bool dldp_may_answer(const struct dldp_port *port)
{
    const struct link_port *link = port->link;

    return port_is_running(link) ||
           (link->state == STATE_DISABLE && link->link == LINK_UP && !port_is_silenced(link));
}

/* A frame counts for long enough that its sender can send a few more. */
static inline usec_t dldp_frame_lifetime(const struct dldp_frame *frame)
{
    return ENTRY_INTERVALS *
           later(earlier(frame->interval_s, INTERVAL_MAX_S) * SECOND, RECOVER_PERIOD);
}

static inline void dldp_observe(struct dldp_port *port, enum observation what,
                                const struct dldp_frame *frame)
{
    port_observe(port->link, what, dldp_frame_lifetime(frame));
}

#endif
