/* What a port sends, and when: the phases of Cisco's IOS. Private to libudld. */
#ifndef LIBUDLD_PHASE_H
#define LIBUDLD_PHASE_H

#include "libudld/frame.h"

enum phase_kind {
    PHASE_SILENT,
    PHASE_LINK_UP,     /* Probes with RSY, which ask for Echoes. */
    PHASE_DETECTION,   /* Echoes. */
    PHASE_TWO_WAY,     /* Probes, until something changes. */
    PHASE_UNDETERMINED /* The same, never slower than every 7 s. */
};

/* Begin with 'settings' and phase_stop(). */
struct phase {
    const struct udld_settings *settings;
    enum phase_kind kind;
    uint32_t sent; /* In this phase. */
    udld_usec send_at;
    udld_usec debt; /* Keeps the wire from setting our rate. */

    bool salted; /* Sequence numbers go on from the last, and not from 1 in each phase. */
    uint32_t last_sequence;
};

void phase_stop(struct phase *phase);

/* Its first frame is due 'at', or as soon after as the rate limit allows. */
void phase_begin(struct phase *phase, enum phase_kind kind, udld_usec at);

/* If link-up or detection is over, or neither is under way, 'next' takes its place. */
void phase_move_on(struct phase *phase, enum phase_kind next);

/* The interval may have become shorter. */
void phase_follow_settings(struct phase *phase, udld_usec now);

/* The longest echo that a frame has room for, whatever the host's name. */
size_t phase_echo_room(const struct phase *phase);

unsigned phase_interval_s(const struct phase *phase);

/* These write a frame, and return its length. The first also sets the time of the next. */
size_t phase_next_frame(struct phase *phase, struct udld_bytes echo, uint8_t out[UDLD_FRAME_MAX],
                        udld_usec now);
size_t phase_flush_frame(const struct phase *phase, uint8_t out[UDLD_FRAME_MAX]);

enum origin { ORIGIN_UNKNOWN, ORIGIN_SELF, ORIGIN_TWIN };

/* Who sent a frame that has our ids. A twin sends what we send, so from the first such frame on we
 * number ours in a way that it cannot. */
enum origin phase_find_origin(struct phase *phase, uint32_t sequence, uint32_t seed);

#endif
