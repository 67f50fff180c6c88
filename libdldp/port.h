/* One port's DLDP state machine.
 *
 * The caller owns the socket and the clock. It passes in frames, link events and the time, and
 * calls dldp_port_run() when dldp_port_wake_time() comes; any call may move that time. Frames and
 * verdicts come out through callbacks, which may use the 'const' functions here and no others.
 *
 * A port starts in Initial. Call dldp_port_configure() and dldp_port_set_link(), then
 * dldp_port_start(). */
#ifndef LIBDLDP_PORT_H
#define LIBDLDP_PORT_H

#include "libdldp/interface.h"

struct dldp_port;

/* 'seed' must be random if hmac-sha256 is ever used. 'ops' must outlive the port. */
struct dldp_port *dldp_port_create(const struct dldp_port_ops *ops, void *context, uint64_t seed);
void dldp_port_destroy(struct dldp_port *port);

/* Applies 'settings' live, whatever becomes of 'credentials'. NULL 'credentials' keeps the present
 * ones. Returns false if they were not taken:
 *   - If libcrypto refuses them, the port says goodbye and drops the present ones too, which the
 *     operator no longer wants. Its status says 'auth_refused'.
 *   - If a key is unusable, or memory is short, it keeps the present ones. */
bool dldp_port_configure(struct dldp_port *port, const struct dldp_settings *settings,
                         const struct dldp_credentials *credentials, dldp_usec now);

/* Puts periodic frames on a grid of the caller's clock, 'phase' / 65536 of a period along. Ports
 * with one phase send together. Without this call, periods count from the port's own events. */
void dldp_port_set_phase(struct dldp_port *port, uint16_t phase);

void dldp_port_set_link(struct dldp_port *port, enum dldp_link link, dldp_usec now);

/* Turns DLDP on. 'saved' is the verdict from before a restart, or NULL for a new port. */
void dldp_port_start(struct dldp_port *port, const struct dldp_verdict *saved, dldp_usec now);

/* Turns DLDP off. A non-zero 'hold_s' tells neighbours that we mean to be back by then. */
void dldp_port_stop(struct dldp_port *port, unsigned hold_s, dldp_usec now);

/* The operator's reset: leaves Disable without proof, and forgets past flaps. */
void dldp_port_reset(struct dldp_port *port, dldp_usec now);

/* Enters Disable because the port was found blocked. 'reason' is DLDP_REASON_NONE if there is no
 * record of why. In hybrid mode the port then waits for the operator, as after any verdict. */
void dldp_port_adopt_block(struct dldp_port *port, enum dldp_reason reason, dldp_usec now);

/* 'vlan_id' is that of a tag which was stripped from the frame, or 0. */
void dldp_port_receive(struct dldp_port *port, const uint8_t *data, size_t len, uint16_t vlan_id,
                       dldp_usec now);

/* The caller may have lost frames, so the silence so far says nothing about the neighbours. */
void dldp_port_missed_frames(struct dldp_port *port, dldp_usec now);

/* Acts on expired timers. Pass in every queued frame first. Being late is safe: the delay is not
 * counted against any neighbour. */
void dldp_port_run(struct dldp_port *port, dldp_usec now);
dldp_usec dldp_port_wake_time(const struct dldp_port *port);

void dldp_port_get_status(const struct dldp_port *port, struct dldp_status *status);
void dldp_port_get_evidence(const struct dldp_port *port, struct dldp_evidence *evidence,
                            dldp_usec now);
size_t dldp_port_get_neighbors(const struct dldp_port *port,
                               struct dldp_neighbor out[DLDP_NEIGHBORS_MAX]);

/* These point into the port. */
const uint8_t *dldp_port_digest(const struct dldp_port *port);
const struct dldp_counters *dldp_port_counters(const struct dldp_port *port);
void dldp_port_clear_counters(struct dldp_port *port);

#endif
