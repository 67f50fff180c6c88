/* What a protocol must provide. An instance works on one struct link_port: it reads the time and
 * the settings there, keeps the neighbour table there, and reports what it finds through policy.h.
 * It never decides a verdict, but follows the policy's, which arrives as an event. */
#ifndef LIBLINK_PROTOCOL_H
#define LIBLINK_PROTOCOL_H

#include "liblink/diag.h"

struct link_port;

enum port_event {
    EVENT_START, /* The port begins to speak this protocol, perhaps with a verdict in force. */
    EVENT_STOP,  /* It ends. Any goodbye has been said. */
    EVENT_LINK,  /* The link's state changed. */

    /* The policy's decisions. They may arrive during a call to policy.h. */
    EVENT_DISABLE,
    EVENT_RELEASE,
    EVENT_RESUME,    /* Hybrid mode no longer keeps the disabled port silent. */
    EVENT_NEIGHBORS, /* Some neighbour is no longer listed. */

    EVENT_FRAMES_MISSED, /* Frames were lost on this box, so no running test means anything. */

    /* The wake time has come. The policy's own timers run between these two. */
    EVENT_NEIGHBOR_TIMERS,
    EVENT_TX_TIMERS
};

struct protocol {
    enum protocol_id id;
    const uint8_t *group; /* Where its frames go, or NULL for the setting dst_mac. */
    const char *explanations[REASON_COUNT]; /* Where it has better words than the common ones. */
    bool uses_port_id;                      /* Otherwise a port goes by its name. */

    /* Its timers, for the policy's sums and waits. */
    usec_t answer_time;   /* From first hearing a port that does not hear us to the verdict. */
    usec_t probe_time;    /* From a neighbour's expiry to the verdict. */
    usec_t greeting_time; /* The longest that a neighbour may take to notice a port that starts. */
    bool
        resumes_after_delaydown; /* Otherwise its timers start again with each return of carrier. */

    /* 'seed' is random. */
    void *(*create)(struct link_port *port, uint64_t seed);
    void (*destroy)(void *instance);

    /* May be NULL. Sets the port's 'has_keys', and returns whether these keys were taken. */
    bool (*set_keys)(void *instance, const struct keys *keys);
    /* The port's config has just replaced 'old'. Stopped instances are not told. */
    void (*configure)(void *instance, const struct port_config *old);

    void (*handle)(void *instance, enum port_event event);
    /* 'vlan_id' is that of a tag which was stripped from the frame, or 0. */
    void (*receive)(void *instance, const uint8_t *frame, size_t len, uint16_t vlan_id);
    /* For a stopped instance: whether the frame shows a neighbour who should be answered. */
    bool (*overhear)(void *instance, const uint8_t *frame, size_t len, uint16_t vlan_id);
    /* A non-zero 'hold_s' says that we mean to be back by then. */
    void (*say_goodbye)(void *instance, unsigned hold_s);
    /* We were not running, or had no link, for the last 'delay'. */
    void (*postpone)(void *instance, usec_t delay);
    /* Ends every call into the monitor. Returns when the timers are next due. */
    usec_t (*settle)(void *instance);

    /* Fills in 'extended', 'interval_ms' and 'address'. */
    void (*status)(const void *instance, struct port_status *status);
    /* Adds the details behind the observations in 'report'. */
    void (*diagnose)(const void *instance, struct diag_report *report);
    /* Adds the same fields each time, in the same order. */
    void (*counters)(const void *instance, struct row *row);
    void (*clear_counters)(void *instance);
};

#endif
