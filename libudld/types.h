/* The vocabulary of UDLD, and what passes between a port and its caller. */
#ifndef LIBUDLD_TYPES_H
#define LIBUDLD_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Microseconds on any clock that never steps and is not negative. */
typedef int64_t udld_usec;

#define UDLD_SEC ((udld_usec)1000000)
#define UDLD_NEVER INT64_MAX

#define UDLD_MAC_LEN 6
#define UDLD_TEXT_SIZE 64
#define UDLD_NEIGHBORS_MAX 16

enum udld_opcode { UDLD_PROBE = 1, UDLD_ECHO, UDLD_FLUSH, UDLD_OPCODE_END };

/* Why a received frame was not used. */
enum udld_drop {
    UDLD_ACCEPTED,
    UDLD_DROP_LENGTH,
    UDLD_DROP_PROTOCOL,
    UDLD_DROP_VERSION,
    UDLD_DROP_OPCODE,
    UDLD_DROP_CHECKSUM,
    UDLD_DROP_TLV,
    UDLD_DROP_OWN_FRAME,
    UDLD_DROP_NEIGHBOR_LIMIT,
    UDLD_DROP_COUNT
};

/* Why a port is disabled. */
enum udld_reason {
    UDLD_REASON_NONE,
    UDLD_REASON_EMPTY_ECHO,
    UDLD_REASON_MISMATCH,
    UDLD_REASON_LOOP,
    UDLD_REASON_SILENCE,
    UDLD_REASON_NO_NEIGHBOR,
    UDLD_REASON_RESTORED, /* The block outlived the record of its cause. */
    UDLD_REASON_COUNT
};

enum udld_state {
    UDLD_STATE_STOPPED,
    UDLD_STATE_NO_LINK,
    UDLD_STATE_LINK_UP,   /* It looks for a first neighbour. */
    UDLD_STATE_STEADY,    /* No neighbour is in doubt. There may be none. */
    UDLD_STATE_DETECTING, /* One is. */
    UDLD_STATE_DISABLED,
    UDLD_STATE_LINK_LOST /* For less than 'delaydown_s' so far. */
};

enum udld_neighbor_state { UDLD_UNKNOWN, UDLD_TWO_WAY, UDLD_ONE_WAY };
enum udld_link { UDLD_LINK_ADMIN_DOWN, UDLD_LINK_NO_CARRIER, UDLD_LINK_UP };

/* What a disabled port does: it is blocked; only reported; or blocked, and silent until it has been
 * shut down and started. */
enum udld_shutdown_mode { UDLD_AUTO, UDLD_MANUAL, UDLD_HYBRID };

/* A port, for people: printable ASCII, cut to fit. An empty device is nobody. */
struct udld_names {
    char device[UDLD_TEXT_SIZE];
    char port[UDLD_TEXT_SIZE];
    char host[UDLD_TEXT_SIZE];
};

struct udld_settings {
    struct udld_names names; /* The first two are our ids, and must not be empty. */
    uint8_t src_mac[UDLD_MAC_LEN];
    unsigned interval_s; /* The message time; Cisco's 90 at most is used. */
    unsigned delaydown_s;
    bool aggressive;
    bool disable_on_any; /* One one-way neighbour among several is enough. */
    enum udld_shutdown_mode shutdown_mode;
    unsigned flap_damping_s;
    bool require_neighbor;
    unsigned initial_delay_s; /* How long that waits after link-up, */
    unsigned hold_s;          /* and after a Flush. */
};

/* The part of a port's state that should outlive the process. */
struct udld_verdict {
    enum udld_reason reason; /* UDLD_REASON_NONE unless the port is disabled. */
    bool awaits_operator;
    unsigned flaps;
    struct udld_names neighbor; /* The last one confirmed, or the one that is blamed. */
};

struct udld_neighbor {
    struct udld_names names;
    enum udld_neighbor_state state;
    udld_usec since;
    unsigned interval_s;
};

struct udld_status {
    enum udld_state state;
    udld_usec since;
    bool blocked;
    bool two_way;        /* Some neighbour is. */
    bool falling_silent; /* It had two-way neighbours, and now hears none of them. */
    unsigned interval_s;
    unsigned damping_s; /* How long the link must stay proven before it is released. */
    struct udld_verdict verdict;
};

/* What has been heard lately, for telling an operator what is wrong. Each item fades. */
struct udld_evidence {
    bool any_frame;
    bool own_frames;
    bool duplicate_identity;
    bool neighbor_limit;
    bool one_way_neighbor;
    bool peer_left;            /* The last neighbour sent a Flush. */
    struct udld_names heard;   /* A one-way neighbour; or any, while the port is disabled. */
    struct udld_names instead; /* Whom it hears instead. */
};

struct udld_counters {
    uint64_t sent[UDLD_OPCODE_END];
    uint64_t received[UDLD_OPCODE_END];
    uint64_t dropped[UDLD_DROP_COUNT];
    uint64_t transitions;
    uint64_t disables;
};

struct udld_port_ops {
    /* 'frame' is valid during the call only. */
    void (*send)(void *context, const uint8_t *frame, size_t len);
    /* The status or a neighbour changed. Called once, at the end of the call that changed it. */
    void (*changed)(void *context);
    /* Asked before silence alone disables the port. On false it keeps trying, until a whole round
     * has begun and ended on true. */
    bool (*may_blame_silence)(void *context);
};

#endif
