/* Frames that bear our own identity: ours come back, or those of a twin, which is another port with
 * the same configuration.
 *
 * A twin's frames can equal ours in every byte. So while we hear our identity we send from an
 * alias, a random source MAC, and a frame that bears the alias can only be ours. Under hmac-sha256
 * the token says as much, and no alias is used. */
#ifndef LIBDLDP_LOOP_H
#define LIBDLDP_LOOP_H

#include "libdldp/port.h"

enum dldp_origin {
    ORIGIN_US,
    ORIGIN_TWIN,
    ORIGIN_EITHER,    /* The next frames will tell. */
    ORIGIN_LIKELY_US, /* Beside a two-way neighbour, where it decides nothing. */
    ORIGIN_RECORDING
};

enum dldp_loop_finding { LOOP_NOTHING_NEW, LOOP_SUSPECTED, LOOP_FOUND };

void dldp_choose_alias(struct dldp_port *port);

static inline bool dldp_uses_alias(const struct dldp_port *port)
{
    return port->link->now < port->alias_until && !port->uses_hmac;
}

/* For an authentic frame with our identity. */
enum dldp_origin dldp_find_origin(struct dldp_port *port, const struct dldp_frame *frame);

/* Follows dldp_find_origin(). A loop is our own frames, with no two-way neighbour for as long as
 * one would need to make itself heard. */
enum dldp_loop_finding dldp_seek_loop(struct dldp_port *port, enum dldp_origin origin);

#endif
