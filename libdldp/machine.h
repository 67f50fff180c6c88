/* The inside of a dldp_port, shared by the files that make up the state machine:
 *
 *   port.c       the caller's events, and the port's states
 *   peers.c      the table of ports that we hear
 *   receive.c    checking a frame, and the manuals' packet table
 *   timers.c     the manuals' timer table
 *   verdict.c    from one-way neighbours to Disable
 *   recovery.c   life in Disable, and leaving it
 *   negotiate.c  extension discovery and the fast rate
 *   transmit.c   building frames, and limiting replies
 *   report.c     what the caller may look at
 */
#ifndef LIBDLDP_MACHINE_H
#define LIBDLDP_MACHINE_H

#include "libdldp/auth.h"
#include "libdldp/frame.h"
#include "libdldp/port.h"
#include "libdldp/replay.h"

/* The manuals' fixed timers. */
#define ACTIVE_PERIOD DLDP_SEC
#define ACTIVE_RSY_COUNT 5
#define PROBE_PERIOD (500 * DLDP_MSEC)
#define ECHO_TIMEOUT (10 * DLDP_SEC)
#define ENHANCED_PERIOD DLDP_SEC
#define ENHANCED_PROBE_COUNT 8
#define RECOVER_PERIOD (2 * DLDP_SEC)
#define ENTRY_INTERVALS 3

/* In fast mode, the intervals from the last frame heard to the verdict. */
#define FAST_VERDICT_INTERVALS 5

/* A port that we hear. It is a neighbour, in the manuals' sense, only while 'listed'. An unlisted
 * peer is one that the manuals would have forgotten; it decides nothing, and yields its place. */
struct peer {
    struct peer *next;
    struct dldp_identity identity;
    bool listed;
    bool confirmed; /* It has been two-way since it was listed. */
    bool silent;    /* Its entry timer expired, and nothing has come since. */
    bool spared;    /* While silent: this round of Probes began with blame forbidden. */
    bool dismissed; /* Unlisted for being one-way beside a two-way neighbour. */
    bool has_digest;
    enum dldp_neighbor_state state;
    enum dldp_reason blame; /* Why it is one-way. */

    dldp_usec entry_at; /* Entry timer; for an unlisted peer, when to forget it. */
    dldp_usec echo_at;  /* Echo timer. */
    dldp_usec probe_period;
    unsigned probes_left;
    dldp_usec answered_until; /* Its last RecoverEcho for us counts until then. */
    dldp_usec answer_at;      /* When a RecoverEcho that flap damping held back is due. */
    dldp_usec reply_debt;
    dldp_usec since;
    dldp_usec echoed_at; /* Its last Echo for us. */
    dldp_usec asked_at;  /* Our last Probe to check that this still holds. */

    /* What it announced. */
    bool capable;         /* It has shown that it knows the extensions. */
    uint8_t plain_frames; /* Periodic frames in a row that did not return our trailer. */
    uint16_t interval_s;
    uint16_t rate_ms;
    uint16_t wanted_ms;

    uint8_t digest[DLDP_DIGEST_LEN];
    struct dldp_names names;
};

/* When each kind of evidence fades. */
struct observations {
    dldp_usec any_frame_until;
    dldp_usec heard_until;
    dldp_usec interval_until;
    dldp_usec auth_until;
    dldp_usec unverified_until;
    dldp_usec own_frames_until;
    dldp_usec duplicate_until;
    dldp_usec limit_until;
    dldp_usec stray_until;
    bool peer_left;
    uint16_t peer_interval_s;
    uint8_t peer_auth_type;
    uint8_t stray_digest[DLDP_DIGEST_LEN];
    struct dldp_identity heard;
};

struct dldp_port {
    const struct dldp_port_ops *ops;
    void *context;
    struct dldp_auth *auth;
    struct replay_guard *replay; /* Exists once hmac-sha256 has been used. */
    struct peer *peers;

    enum dldp_state state;
    enum dldp_state resume_state; /* Where DelayDown returns to. */
    enum dldp_link link;
    bool changed;
    bool auth_refused;
    bool had_neighbors; /* As of the last verdict_review(). */

    dldp_usec now;
    dldp_usec wake_at;
    dldp_usec since;
    dldp_usec send_at;        /* The state's periodic frame: RSY, Advertisement or RecoverProbe. */
    dldp_usec probe_at;       /* Probe timer and enhanced timer. */
    dldp_usec quiet_probe_at; /* When a Probe may next be sent outside Probe. */
    dldp_usec delaydown_at;
    dldp_usec require_at; /* When require_neighbor gives up. */
    unsigned rsy_left;
    bool has_phase;
    uint16_t phase;
    dldp_usec reply_debt; /* For replies to senders that are not confirmed neighbours. */

    /* Extensions. */
    bool extended;
    unsigned rate_ms; /* The fast rate in force, or 0. */
    unsigned offers_left;
    dldp_usec offer_at;
    dldp_usec names_at;    /* The next frame from then on carries our names. */
    bool neighbor_capable; /* Of 'verdict.neighbor'. */

    /* Disable and recovery. */
    bool probed; /* A RecoverProbe has gone out, so an answer is possible. */
    bool shut_by_operator;
    unsigned answers; /* RecoverEchoes in the present run of proof. */
    dldp_usec proven_since;
    dldp_usec proven_until;
    dldp_usec released_at;
    dldp_usec loop_excused_until; /* We were just released, so our own frames are no loop. */

    struct observations seen;
    struct dldp_settings settings;
    struct dldp_counters counters;
    struct dldp_verdict verdict;
    uint8_t digest[DLDP_DIGEST_LEN];
    uint64_t seed;
};

#define FOR_EACH_PEER(peer, port) for (struct peer *peer = (port)->peers; peer; peer = peer->next)

static inline dldp_usec earlier(dldp_usec a, dldp_usec b)
{
    return a < b ? a : b;
}

static inline dldp_usec later(dldp_usec a, dldp_usec b)
{
    return a > b ? a : b;
}

/* Active, Advertisement or Probe: the states that keep neighbours and listen to them. */
static inline bool port_is_running(const struct dldp_port *port)
{
    return port->state == DLDP_STATE_ACTIVE || port->state == DLDP_STATE_ADVERTISEMENT ||
           port->state == DLDP_STATE_PROBE;
}

static inline bool port_uses_hmac(const struct dldp_port *port)
{
    return port->auth && dldp_auth_get_mode(port->auth) == DLDP_AUTH_HMAC_SHA256;
}

/* port.c. Every public function that changes a port runs between port_begin() and port_end(). */
void port_begin(struct dldp_port *port, dldp_usec now);
void port_end(struct dldp_port *port);
void port_set_state(struct dldp_port *port, enum dldp_state state);
void port_enter_active(struct dldp_port *port, dldp_usec neighbor_grace);
void port_enter_inactive(struct dldp_port *port);

/* peers.c */
struct census {
    unsigned listed, unknown, two_way, one_way, confirmed, silent;
};

struct census peers_count(const struct dldp_port *port);
struct peer *peer_find(const struct dldp_port *port, const struct dldp_identity *identity);
struct peer *peer_add(struct dldp_port *port, const struct dldp_identity *identity);
void peer_remove(struct dldp_port *port, struct peer *peer);
void peers_clear(struct dldp_port *port);
void peer_unlist(struct dldp_port *port, struct peer *peer);
void peer_set_state(struct dldp_port *port, struct peer *peer, enum dldp_neighbor_state state);
void peer_restart_entry_timer(struct dldp_port *port, struct peer *peer);
dldp_usec peer_fast_interval(const struct dldp_port *port, const struct peer *peer);
const uint8_t *peer_digest(struct peer *peer);
void peer_remember(struct dldp_port *port, const struct peer *peer);

/* timers.c */
void timers_stop(struct dldp_port *port);
void timers_postpone(struct dldp_port *port, dldp_usec delay);
dldp_usec timers_next(const struct dldp_port *port);
void timers_schedule_send(struct dldp_port *port);
void timers_start_probing(struct dldp_port *port, struct peer *peer);

/* verdict.c */
void verdict_blame(struct dldp_port *port, struct peer *peer, enum dldp_reason reason);
void verdict_review(struct dldp_port *port, dldp_usec neighbor_grace);

/* recovery.c */
void recovery_enter_disable(struct dldp_port *port, enum dldp_reason reason);
void recovery_resume_disable(struct dldp_port *port);
void recovery_leave_disable(struct dldp_port *port);
void recovery_link_changed(struct dldp_port *port);
void recovery_send_probe(struct dldp_port *port);
void recovery_on_probe(struct dldp_port *port, struct peer *peer, const struct dldp_frame *frame);
void recovery_on_echo(struct dldp_port *port, struct peer *peer, const struct dldp_frame *frame);
unsigned recovery_damping_s(const struct dldp_port *port);

/* negotiate.c */
void negotiate_learn(struct dldp_port *port, struct peer *peer, const struct dldp_frame *frame);
void negotiate_update(struct dldp_port *port);
void negotiate_allow_offers(struct dldp_port *port);
void negotiate_start_offers(struct dldp_port *port);
void negotiate_on_mismatch(struct dldp_port *port, const struct dldp_frame *frame);
void negotiate_send_offer(struct dldp_port *port);

/* transmit.c */
void transmit_prepare(const struct dldp_port *port, struct dldp_frame *frame, enum dldp_kind kind,
                      const uint8_t *digest);
void transmit_frame(struct dldp_port *port, struct dldp_frame *frame);
void transmit(struct dldp_port *port, enum dldp_kind kind, const uint8_t *digest);
bool transmit_may_reply(struct dldp_port *port, struct peer *peer);
void transmit_answer(struct dldp_port *port, enum dldp_kind kind, const struct dldp_identity *to,
                     unsigned hold_s);

#endif
