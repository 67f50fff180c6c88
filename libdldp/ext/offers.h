/* Extension discovery. Offers are rationed, being all that a vendor's switch sees of it. */
#ifndef LIBDLDP_EXT_OFFERS_H
#define LIBDLDP_EXT_OFFERS_H

#include "libdldp/port.h"

/* Renews the ration. A reset also stops a run of Offers. */
void dldp_offers_refill(struct dldp_port *port);
void dldp_offers_reset(struct dldp_port *port);

void dldp_offers_start(struct dldp_port *port);
void dldp_offers_on_timer(struct dldp_port *port);

/* A plain frame had another interval. If its sender is one of ours, that need not matter. */
void dldp_offers_on_mismatch(struct dldp_port *port, const struct dldp_frame *frame);

/* Sends an Offer in answer to 'frame', repeating its token if it has one. */
void dldp_offers_reply(struct dldp_port *port, const struct dldp_frame *frame);

#endif
