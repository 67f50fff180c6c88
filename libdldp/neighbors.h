/* DLDP's entries in the port's neighbour table, and their entry timers. */
#ifndef LIBDLDP_NEIGHBORS_H
#define LIBDLDP_NEIGHBORS_H

#include "libdldp/port.h"

struct remote dldp_remote(const struct dldp_identity *identity);

struct dldp_neighbor *dldp_neighbor_find(const struct dldp_port *port,
                                         const struct dldp_identity *identity);

/* Adds an unlisted entry. Returns NULL if the table is full of neighbours: a newcomer never evicts
 * one, so forged senders cannot. */
struct dldp_neighbor *dldp_neighbor_add(struct dldp_port *port,
                                        const struct dldp_identity *identity);

/* These report to the policy, and stop the neighbour's probing. Follow with dldp_review(). */
void dldp_neighbor_confirm(struct dldp_port *port, struct dldp_neighbor *peer);
void dldp_neighbor_blame(struct dldp_port *port, struct dldp_neighbor *peer, enum reason reason);

void dldp_neighbor_unlist(struct dldp_port *port, struct dldp_neighbor *peer);
void dldp_restart_entry_timer(const struct dldp_port *port, struct dldp_neighbor *peer);

const uint8_t *dldp_neighbor_digest(struct dldp_neighbor *peer);

#endif
