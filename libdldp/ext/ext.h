/* The hooks by which the manuals' protocol reaches our extensions. With `extensions off` none of
 * them sends a frame or changes a timer. docs/extensions.md defines what they add:
 *
 *   negotiation, offers     whether frames carry the trailer, and the fast rate
 *   reflector               asking a neighbour's kernel to answer for its daemon
 *   quality, mtu-probe      measuring lost frames, and trying large ones
 *   loss, seq-window        one direction's loss; gaps in a run of numbers */
#ifndef LIBDLDP_EXT_EXT_H
#define LIBDLDP_EXT_EXT_H

#include "libdldp/port.h"

/* The port's life. */

void dldp_ext_init(struct dldp_port *port);
/* DLDP has been started on the link, or the link has changed. */
void dldp_ext_start_afresh(struct dldp_port *port);
/* The port has left the running states, or starts. */
void dldp_ext_reset(struct dldp_port *port);
/* A setting that the neighbours are told of has changed; `extensions` itself, if 'toggled'. */
void dldp_ext_configure(struct dldp_port *port, bool toggled);
/* No kernel's answer counts until its daemon has been heard again. */
void dldp_ext_distrust_kernels(struct dldp_port *port);
/* Brings the trailer, the rate and the periodic frame in line with the neighbours. */
void dldp_ext_negotiate(struct dldp_port *port);
void dldp_ext_diagnose(const struct dldp_port *port, struct link_quality *quality);

/* Frames. */

/* Under hmac-sha256, for an authentic frame: whether it is no replay. */
bool dldp_ext_is_fresh(struct dldp_port *port, const struct dldp_frame *frame);
void dldp_ext_refused(struct dldp_port *port, const struct dldp_frame *frame, enum dldp_drop drop);
/* For an accepted frame, before the packet table. It may disable the port for its loss. */
void dldp_ext_receive(struct dldp_port *port, struct dldp_neighbor *peer,
                      const struct dldp_frame *frame, bool peer_is_new);
/* The neighbour that a Returned frame vouches for, or NULL. */
struct dldp_neighbor *dldp_ext_accept_returned(struct dldp_port *port,
                                               const struct dldp_frame *frame);
void dldp_ext_answer_offer(struct dldp_port *port, const struct dldp_frame *frame);
/* The neighbour hears us. If it has sent no trailer, find out whether it could. */
void dldp_ext_discover(struct dldp_port *port, const struct dldp_neighbor *peer);
/* A neighbour said goodbye. Whoever comes next must be told of the extensions again. */
void dldp_ext_forget_neighbor(struct dldp_port *port);
/* Adds a request to the kernel of 'peer'; or, with NULL, to one that has yet to answer. */
void dldp_ext_ask_kernel(struct dldp_port *port, struct dldp_neighbor *peer,
                         struct dldp_frame *frame);
void dldp_ext_missed_frames(struct dldp_port *port);

/* Timers. */

static inline usec_t dldp_ext_next_timer(const struct dldp_port *port)
{
    return earlier(port->ext.offer_at, port->ext.mtu_probe.at);
}

void dldp_ext_run_timers(struct dldp_port *port);
void dldp_ext_postpone(struct dldp_port *port, usec_t delay);

/* Sends one of the Probes that a late neighbour gets before its entry timer expires, if its kernel
 * can answer them. They change no state, since that is the steady way with a silent daemon. */
void dldp_ext_probe_early(struct dldp_port *port, struct dldp_neighbor *peer);
/* Whether those Probes have all gone unanswered, and take the place of the enhanced timer's. */
bool dldp_ext_has_probed(const struct dldp_port *port, const struct dldp_neighbor *peer);

#endif
