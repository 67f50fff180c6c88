/* The state of UDLD on one port. */
#ifndef LIBUDLD_PORT_H
#define LIBUDLD_PORT_H

#include "liblink/policy.h"
#include "libudld/frame.h"

/* Cisco's numbers. */
#define LINK_UP_PROBES 8 /* A second apart. Also aggressive mode's tries. */
#define DETECTION_ECHOES 5
#define FAST_INTERVAL_S 7 /* The message time of a link that is not known to be two-way, */
#define FAST_GAPS 4       /* and the first gaps of one that is. */
#define MESSAGE_TIME_MAX_S 90

enum udld_phase {
    PHASE_SILENT,      /* A port that does not speak does not listen either. */
    PHASE_LINK_UP,     /* Probes with RSY, which ask for Echoes. */
    PHASE_DETECTION,   /* Echoes. */
    PHASE_TWO_WAY,     /* Probes, until something changes. */
    PHASE_UNDETERMINED /* The same, never slower than every 7 s. */
};

/* A neighbour is judged by the frames of ours that it has had the chance to hear, never by the time
 * alone. */
struct udld_neighbor {
    struct neighbor base;
    usec_t expires_at;   /* NEVER once it has: it is then silent, and left out of our echo. */
    usec_t echoed_until; /* The same, but only a frame prolongs it: to be listed is proof. */

    unsigned tries; /* Our frames since it came into doubt, a second apart. */
    usec_t next_try_at;
    unsigned restarts; /* How often its RSY has set 'tries' back. */

    bool lists_others;                  /* And not us. */
    char listed_port[PORT_ADDRESS_LEN]; /* The first of those, if it is a port of this box. */

    struct udld_id id;
    uint8_t echo[]; /* The id, as we list it. */
};

struct udld_counters {
    uint64_t sent[UDLD_OPCODE_END];
    uint64_t received[UDLD_OPCODE_END];
    uint64_t dropped[UDLD_DROP_COUNT];
};

struct udld_port {
    struct link_port *link; /* The time, the settings, the state and the neighbours. */
    bool started;
    usec_t delaydown_at;

    enum udld_phase phase;
    uint32_t sent; /* In this phase. */
    usec_t send_at;
    usec_t send_debt; /* Keeps the wire from setting our rate. */

    bool salted; /* Sequence numbers go on from the last, and not from 1 in each phase. */
    uint32_t last_sequence;
    uint32_t seed;

    usec_t listed_since; /* In Disable: since when the neighbours list us, or 0. */

    /* In this up period, for the policy's flap history. */
    usec_t omitted_at; /* The last frame that did not list us, or 0. */
    usec_t omitted_for;

    struct udld_counters counters;
};

#define FOR_EACH_UDLD_NEIGHBOR(each, port)                                                         \
    for (struct udld_neighbor *each = (struct udld_neighbor *)(port)->link->neighbors; each;       \
         each = (struct udld_neighbor *)each->base.next)

static inline struct udld_id udld_own_id(const struct udld_port *port)
{
    return udld_id_make(port->link->identity.device_id, port->link->config.name);
}

/* How long to remember a port that promises this interval. A lone Cisco port may promise 1 s and
 * send every 7 s. */
static inline usec_t udld_hold_time(unsigned interval_s, bool two_way)
{
    return NEIGHBOR_HOLD_INTERVALS * SECOND *
           (two_way ? interval_s : later(interval_s, FAST_INTERVAL_S));
}

static inline const char *udld_opcode_name(enum udld_opcode opcode)
{
    return opcode == UDLD_PROBE ? "probe" : opcode == UDLD_ECHO ? "echo" : "flush";
}

#endif
