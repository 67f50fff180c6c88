/* The ports that one port hears, and what is known of each. Private to libudld.
 *
 * A neighbour is judged by the frames of ours that it has had the chance to hear, never by the time
 * alone. So no stall of ours counts against it. */
#ifndef LIBUDLD_NEIGHBORS_H
#define LIBUDLD_NEIGHBORS_H

#include "libudld/frame.h"

struct neighbor {
    struct neighbor *next;
    struct udld_neighbor public;
    struct udld_names instead; /* The first whom it lists, if it does not list us. */
    udld_usec expires_at;      /* UDLD_NEVER once it has: it is then silent, and not listed. */
    bool was_two_way;

    unsigned tries; /* Our frames since it came into doubt, a second apart. */
    udld_usec next_try_at;
    unsigned restarts; /* How often its RSY has set 'tries' back. */
    bool excused;      /* This round of tries began while silence could not be blamed. */

    struct udld_id id;
    uint8_t echo[]; /* The id, as we list it. */
};

/* A zeroed struct with 'settings' is empty. */
struct neighbors {
    const struct udld_settings *settings;
    struct neighbor *first;
    bool changed; /* For the owner to clear. */
};

struct census {
    unsigned all;
    unsigned two_way;
    unsigned one_way;
    unsigned silent;
};

#define FOR_EACH_NEIGHBOR(it, neighbors)                                                           \
    for (struct neighbor *it = (neighbors)->first; it; it = it->next)

void neighbors_clear(struct neighbors *neighbors);
struct census neighbors_count(const struct neighbors *neighbors);

/* Returns the length of what it wrote. */
size_t neighbors_list(const struct neighbors *neighbors, uint8_t out[UDLD_FRAME_MAX]);

struct hearing {
    struct neighbor *neighbor; /* NULL if there is no room for it. */
    bool wants_echo;           /* It is new, or has forgotten us. */
};

/* Takes in a Probe or an Echo. 'room' is the longest list that our frames can carry. */
struct hearing neighbors_hear(struct neighbors *neighbors, const struct udld_frame *frame,
                              bool tagged, size_t room, udld_usec now);

/* Returns whether there was such a neighbour. */
bool neighbors_forget(struct neighbors *neighbors, const struct udld_id *id);

/* We have sent a frame. */
void neighbors_count_try(struct neighbors *neighbors, udld_usec now);

/* We could not hear until now: each gets its whole time again. */
void neighbors_start_over(struct neighbors *neighbors, udld_usec now);

udld_usec neighbors_next_expiry(const struct neighbors *neighbors);

/* Forgets those whose time is up, or keeps them as silent if that could disable the port. Returns
 * whether link-up should start again. */
bool neighbors_expire(struct neighbors *neighbors, udld_usec now);

/* Whether a silent neighbour has had all its tries. Then call neighbors_judge_silence(). */
bool neighbors_tries_are_spent(const struct neighbors *neighbors);
void neighbors_judge_silence(struct neighbors *neighbors, bool may_blame, udld_usec now);
void neighbors_forget_silent(struct neighbors *neighbors);

/* The one-way neighbour that says most about the fault, or NULL, and what it is blamed for. */
const struct neighbor *neighbors_culprit(const struct neighbors *neighbors);
enum udld_reason neighbor_fault(const struct neighbor *neighbor);

#endif
