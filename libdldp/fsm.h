/* The manuals' states, and the moves between them. A move starts and stops the parts that are held
 * here; they never make one themselves. */
#ifndef LIBDLDP_FSM_H
#define LIBDLDP_FSM_H

#include "libdldp/bounces.h"
#include "libdldp/offers.h"
#include "libdldp/probing.h"
#include "libdldp/sizing.h"

struct fsm {
    struct local local;
    struct keyring keyring;
    struct peers peers;
    struct evidence evidence;
    struct self self;
    struct bounces bounces;
    struct terms terms;
    struct quality quality;
    struct lossguard lossguard;
    struct transmitter tx;
    struct reflection reflection;
    struct beacon beacon;
    struct probing probing;
    struct recovery recovery;
    struct offers offers;
    struct sizing sizing;

    dldp_usec require_at; /* When require_neighbor gives up. */
    dldp_usec delaydown_at;
    enum dldp_state resume_state; /* Where DelayDown returns to. */
    bool had_neighbors;           /* As of the last fsm_review(). */
    struct dldp_counters counters;
};

/* The parts point to each other, so 'fsm' must not move afterwards. */
void fsm_init(struct fsm *fsm, const struct dldp_port_ops *ops, void *context, uint64_t seed);
void fsm_free(struct fsm *fsm);

/* The caller's events, as in port.h. */
bool fsm_configure(struct fsm *fsm, const struct dldp_settings *settings,
                   const struct dldp_credentials *credentials);
void fsm_set_link(struct fsm *fsm, enum dldp_link link);
void fsm_start(struct fsm *fsm, const struct dldp_verdict *saved);
void fsm_stop(struct fsm *fsm, unsigned hold_s);
void fsm_reset(struct fsm *fsm);

void fsm_enter_inactive(struct fsm *fsm);
void fsm_enter_advertisement(struct fsm *fsm);
void fsm_enter_disable(struct fsm *fsm, enum dldp_reason reason);
void fsm_leave_disable(struct fsm *fsm);

/* Sends Active's RSYs again, if the port has stopped them and has no neighbour. */
void fsm_call_for_neighbors(struct fsm *fsm);

/* Moves a running port to the state that its neighbours call for. If it has just lost its last
 * two-way neighbour, require_neighbor allows 'neighbor_grace' for another. */
void fsm_review(struct fsm *fsm, dldp_usec neighbor_grace);

/* Brings the terms, and the periodic frame, in line with the peers. */
static inline void fsm_review_terms(struct fsm *fsm)
{
    enum terms_change change = terms_update(&fsm->terms);

    if (change != TERMS_SAME)
        beacon_follow_terms(&fsm->beacon, change);
}

#endif
