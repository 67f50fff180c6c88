/* Verdicts on a link whose carrier never lasts as long as a timer. Inactive ends the timers,
 * so the time that they had run is added up here.
 *
 * The sums are judged only when the carrier is lost once more. A link that stays up is judged by
 * the timers alone, whatever went before. */
#ifndef LIBDLDP_BOUNCES_H
#define LIBDLDP_BOUNCES_H

#include "libdldp/peers.h"

struct bounces {
    const struct local *local;
    struct peers *peers;
    bool (*may_blame_silence)(void *context); /* As in struct dldp_port_ops. */
    void *context;

    /* Of the present spell of carrier. */
    dldp_usec began_at;
    dldp_usec ended_at;
    bool vouched; /* Since Inactive, a neighbour was two-way or said goodbye. */

    /* Of the spells since one was vouched for. */
    dldp_usec unanswered; /* We heard a port, and it did not hear us. */
    dldp_usec alone;      /* For require_neighbor. */
    struct {
        bool counts; /* A neighbour was two-way before them. */
        unsigned spells;
        dldp_usec duration;
    } silence;
};

/* The port starts afresh, for another cause than its carrier. */
void bounces_forget(struct bounces *bounces);

/* The carrier is back, in Inactive or DelayDown. */
void bounces_begin_spell(struct bounces *bounces);

/* A running port has lost it. Returns why that must go to Disable, or DLDP_REASON_NONE. */
enum dldp_reason bounces_end_spell(struct bounces *bounces);

static inline void bounces_vouch(struct bounces *bounces)
{
    bounces->vouched = true;
}

static inline void bounces_postpone(struct bounces *bounces, dldp_usec delay)
{
    bounces->began_at += delay;
}

#endif
