/* The manuals' states, and every move between them. */
#ifndef LIBDLDP_FSM_H
#define LIBDLDP_FSM_H

#include "libdldp/port.h"

enum dldp_event {
    DLDP_ENABLED,
    DLDP_TURNED_OFF,
    DLDP_LINK_CHANGED,
    DLDP_DELAYDOWN_EXPIRED,
    DLDP_RSYS_SENT,
    DLDP_NEIGHBORS_CHANGED,
    DLDP_LOOP_SUSPECTED,

    /* From the policy. */
    DLDP_VERDICT,
    DLDP_RELEASED,
    DLDP_HOLD_ENDED
};

void dldp_fsm(struct dldp_port *port, enum dldp_event event);

/* A running port's neighbours have changed. Lets the policy judge them, and then moves to the state
 * that they call for. */
void dldp_review(struct dldp_port *port);

#endif
