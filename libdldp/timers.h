/* The manuals' timer table: what each timer does when it expires. */
#ifndef LIBDLDP_TIMERS_H
#define LIBDLDP_TIMERS_H

#include "libdldp/port.h"

/* The entry, echo and DelayDown timers; and those that send a frame. */
void dldp_run_neighbor_timers(struct dldp_port *port);
void dldp_run_tx_timers(struct dldp_port *port);
usec_t dldp_next_timer(const struct dldp_port *port);

/* These move every deadline that can end in a verdict. Those that only send a frame stay. */
void dldp_postpone_timers(struct dldp_port *port, usec_t delay);
void dldp_restart_timers(struct dldp_port *port);

#endif
