/* The manuals' timer table: what each timer does when it expires. */
#ifndef LIBDLDP_TIMERS_H
#define LIBDLDP_TIMERS_H

#include "libdldp/fsm.h"

/* 'ops' is asked whether silence may be blamed. */
void timers_run(struct fsm *fsm, const struct dldp_port_ops *ops, void *context);
dldp_usec timers_next(const struct fsm *fsm);

/* These move every deadline that can end in a verdict. Those that only send a frame stay. */
void timers_postpone(struct fsm *fsm, dldp_usec delay);
void timers_start_over(struct fsm *fsm);

#endif
