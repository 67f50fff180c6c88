/* All that is known of one port, in one struct that the policy and the protocols share. It outlives
 * any change of protocol. The monitor owns it. */
#ifndef LIBLINK_PORT_H
#define LIBLINK_PORT_H

#include "liblink/protocol.h"

#define PHASE_NONE (-1)

/* A port that we hear. A protocol's own record begins with one of these, and is freed with it. */
struct neighbor {
    struct neighbor *next;
    enum neighbor_state state;
    /* An entry that is not listed decides nothing and is not shown. The protocol keeps it only for
     * what it has learned of the port. */
    bool listed;
    bool dismissed;  /* Unlisted for being one-way beside a two-way neighbour. */
    bool foreign;    /* It may be far beyond this link, so it is shown and decides nothing. */
    bool confirmed;  /* It has been two-way since it was listed. */
    bool silent;     /* It is late enough to be blamed, and nothing has come since. */
    bool guard_held; /* The present round of probes began while silence was excused. */
    bool extensions;
    bool kernel_answers; /* Its kernel has shown that it returns our probes. */
    bool daemon_silent;  /* Only its kernel does. */
    uint16_t interval_s;
    uint16_t fast_interval_ms; /* The one that it sends at, or 0. */
    uint8_t mac[MAC_LEN];      /* The source of its frames. */
    usec_t heard_at;
    usec_t since;      /* Of the state. */
    enum reason fault; /* Why it is one-way. */
    struct remote remote;
};

/* The verdict, and what the next one depends on. Only the policy's files write it. */
struct policy {
    enum reason reason; /* REASON_NONE: the port is not in Disable. */
    bool by_setting;    /* The verdict is for a setting of ours, and not for a one-way link. */
    bool local_only;    /* It is only shown. The protocol runs on, so that nobody else blocks. */
    enum release release;

    /* The mass-failure guard's view of the port. */
    usec_t heard_at;       /* From a confirmed neighbour; 0 if none is expected. */
    usec_t heard_interval; /* That neighbour's. */
    usec_t confirmed_at;   /* When it last became two-way. */
    bool guard_held;       /* The guard is all that keeps the port up. */

    usec_t require_at;      /* When require_neighbor gives up; NEVER with a neighbour. */
    bool require_held;      /* As 'guard_held' in struct neighbor, for that wait. */
    usec_t neighbor_due_at; /* A neighbour is expected by then. */
    bool parted;            /* Either end has said goodbye since 'neighbor' was last confirmed. */
    usec_t loop_excused_until;
    usec_t deferred_until; /* A verdict waits for neighbours that are still being tested. */

    struct remote neighbor; /* As in struct port_status. */
    bool neighbor_had_extensions;
};

/* What keeps a port in Disable although its link is proven. See hold.h. */
struct hold {
    bool awaits_operator;
    bool lifted; /* Flap damping does not apply to this verdict. */
    unsigned flaps;
    usec_t released_at;
    usec_t proof_since; /* The present run of proof. */
    usec_t proof_until;

    /* For a verdict of REASON_LOSSY. See loss-guard.h. */
    bool loss_suspected;
    bool loss_affordable;
    usec_t loss_measured_at; /* When the loss was last known, or the neighbour was new. */
    usec_t loss_review_at;   /* When the other ports are next looked at. */
};

/* See flap-history.h. */
struct flap_history {
    /* Of the present up period. */
    usec_t began_at;
    usec_t ended_at;
    bool neighbor_confirmed; /* Or it said goodbye. */

    /* Sums over the up periods since one had a confirmed neighbour. */
    usec_t unanswered; /* We heard a port, and it did not hear us. */
    usec_t alone;      /* For require_neighbor. */
    struct {
        usec_t allowed; /* 0 unless a neighbour was two-way before them. */
        unsigned periods;
        usec_t duration;
    } silence;
};

/* How a port reaches its owner. None may call the monitor, except to read. */
struct port_ops {
    /* 'frame' is valid during the call only. */
    void (*send)(void *owner, const uint8_t *frame, size_t len);
    /* The status or a neighbour changed. Called once, at the end of the call that changed it. */
    void (*changed)(void *owner, const struct port_status *before);
    /* monitor_run() is next due then. Called at the end of every call, perhaps another port's. */
    void (*wake_at)(void *owner, usec_t at);
    /* The port is falling silent. Read its carrier now, and call monitor_carrier_checked(). */
    void (*check_carrier)(void *owner);
    /* One line of the debug log. */
    void (*trace)(void *owner, const char *text);
};

struct link_port {
    /* What each frame touches comes first. */
    usec_t now;            /* Of the present call. */
    enum port_state state; /* The protocol's. */
    enum link_state link;
    bool changed; /* The owner has yet to be told. */
    bool has_keys;
    bool frozen; /* No frame leaves or arrives, and that time counts against nobody. */
    bool tracing;
    bool punt_in_doubt; /* It speaks although its punt is not ready. */
    bool handing_over;  /* It speaks only to take leave of its neighbour: see selector.h. */
    int phase;          /* As in monitor_create(). */
    const struct protocol *protocol;
    void *instance;
    struct neighbor *neighbors;
    const struct port_ops *ops;
    void *owner;
    struct identity identity; /* In force. It follows the config's once a goodbye has been said. */
    struct port_config config;
    struct diag diag;
    struct policy policy;

    struct hold hold;
    struct flap_history flap_history;
    struct readings readings;
    usec_t carrier_asked_at; /* 0 once the kernel has answered. */
    usec_t send_failed_at;   /* 0: not on this carrier. */
    usec_t backlog_until;    /* See port_reads_backlog(). */
    struct device *device;
    struct link_port *next; /* In the device. */
    uint64_t transitions;
    uint64_t disables;
};

static inline unsigned port_setting(const struct link_port *port, enum setting setting)
{
    return (unsigned)port->config.settings.values[setting];
}

static inline usec_t port_seconds(const struct link_port *port, enum setting setting)
{
    return port_setting(port, setting) * SECOND;
}

/* The port's place in each period of this length. */
static inline usec_t port_phase_of(const struct link_port *port, usec_t period)
{
    return port->phase == PHASE_NONE ? 0 : (period * port->phase) >> 16;
}

static inline bool port_is_enhanced(const struct link_port *port)
{
    return port_setting(port, SETTING_WORK_MODE) == WORK_ENHANCED;
}

static inline bool port_only_observes(const struct link_port *port)
{
    return port_setting(port, SETTING_SHUTDOWN_MODE) == SHUTDOWN_MANUAL;
}

/* Active, Advertisement or Probe: the states that keep neighbours and listen to them. */
static inline bool port_is_running(const struct link_port *port)
{
    return port->state == STATE_ACTIVE || port->state == STATE_ADVERTISEMENT ||
           port->state == STATE_PROBE;
}

/* Whether the protocol must be in Disable. */
static inline bool port_is_disabled(const struct link_port *port)
{
    return port->policy.reason && !port->policy.local_only;
}

/* Hybrid mode keeps a disabled port silent. A port that is held for loss must go on saying so: any
 * one frame may be lost, and the neighbour would take the silence for a cut. */
static inline bool port_is_silenced(const struct link_port *port)
{
    return port->hold.awaits_operator && port->policy.reason != REASON_LOSSY;
}

/* A frame that waited out a stall in our queue says nothing of the link now. Neither it nor our
 * answer to it may release either end. */
static inline bool port_reads_backlog(const struct link_port *port)
{
    return port->now < port->backlog_until;
}

static inline void port_note_change(struct link_port *port, bool changed)
{
    port->changed |= changed;
}

static inline void port_observe(struct link_port *port, enum observation what, usec_t lifetime)
{
    port->diag.until[what] = port->now + lifetime;
}

static inline bool port_has_observed(const struct link_port *port, enum observation what)
{
    return diag_stands(&port->diag, what, port->now);
}

static inline void port_handle(struct link_port *port, enum port_event event)
{
    if (port->state != STATE_INITIAL || event == EVENT_START)
        port->protocol->handle(port->instance, event);
}

static inline void port_send(struct link_port *port, const uint8_t *frame, size_t len)
{
    if (!port->frozen)
        port->ops->send(port->owner, frame, len);
}

/* 'cause' is for the debug log. */
void port_set_state(struct link_port *port, enum port_state state, const char *cause);

/* The neighbour fell silent, or said goodbye: what it last sent no longer counts as heard. */
void port_observe_silence(struct link_port *port);
void port_observe_goodbye(struct link_port *port);

/* Adds the field "<prefix><name>" to a row of counters. */
void port_add_counter(struct row *row, const char *prefix, const char *name, uint64_t value);

/* The debug log. Its arguments are not evaluated while it is off. */
#define TRACE(port, ...) ((port)->tracing ? port_trace(port, __VA_ARGS__) : (void)0)
void port_trace(const struct link_port *port, const char *format, ...) PRINTF_FORMAT(2, 3);

#endif
