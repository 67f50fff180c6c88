/* Asking a neighbour's kernel to return a frame, and judging what comes back. docs/reflector.md
 * says what that proves. */
#ifndef LIBDLDP_EXT_REFLECTOR_H
#define LIBDLDP_EXT_REFLECTOR_H

#include "libdldp/port.h"

/* Notes what a frame from the neighbour's daemon says about its kernel. */
void dldp_reflector_learn(struct dldp_port *port, struct dldp_neighbor *peer,
                          const struct dldp_frame *frame);

/* Its kernel does not count until its daemon has been heard again. */
void dldp_reflector_distrust(struct dldp_port *port, struct dldp_neighbor *peer);

/* Whether an answer from the neighbour's kernel would count. */
bool dldp_reflector_is_usable(const struct dldp_port *port, const struct dldp_neighbor *peer);

/* Adds a request for return to 'frame', if an answer would count. */
void dldp_reflector_request(struct dldp_port *port, struct dldp_neighbor *peer,
                            struct dldp_frame *frame);

/* The same for a Probe to a silent neighbour. A NIC leaves our group when the daemon dies, and a
 * switch's punt path may take nothing else, so these try both the group and the neighbour's MAC. */
void dldp_reflector_request_either_way(struct dldp_port *port, struct dldp_neighbor *peer,
                                       struct dldp_frame *frame);

/* A neighbour whose kernel has yet to show that it answers, or NULL. The question goes into an
 * Advertisement, and so costs no frame. */
struct dldp_neighbor *dldp_reflector_find_unproven(const struct dldp_port *port);

/* The neighbour that a Returned frame vouches for, or NULL. A request is answered only once. */
struct dldp_neighbor *dldp_reflector_accept(struct dldp_port *port, const struct dldp_frame *frame);

#endif
