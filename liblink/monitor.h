/* One port's monitor: it joins the protocols to the policy, and gives the verdict. This is all of
 * liblink that a daemon needs.
 *
 * The caller owns the sockets and the clock. It passes in frames, events and the time, and calls
 * monitor_run() when wake_at() says. Frames and changes come out through struct port_ops.
 *
 * Call monitor_configure() and monitor_set_link(), and then monitor_start(). */
#ifndef LIBLINK_MONITOR_H
#define LIBLINK_MONITOR_H

#include "liblink/device.h"
#include "liblink/punt-gate.h"

struct monitor;

/* 'seed' must be random. Periodic frames go out 'phase' / 65536 of the way through each period of
 * the caller's clock, so ports with one phase send together. With PHASE_NONE, periods count from
 * the port's own events. 'device' and 'ops' must outlive the
 * monitor. */
struct monitor *monitor_create(struct device *device, const struct port_ops *ops, void *owner,
                               uint64_t seed, int phase);
void monitor_destroy(struct monitor *monitor);

/* Applies 'config' live, whatever becomes of 'keys'. NULL 'keys' keeps the present ones; a port
 * that never had any is silent and deaf. Returns false if they were not taken:
 *   - If libcrypto refuses them, the port says goodbye and drops the present ones too, which the
 *     operator no longer wants.
 *   - If a key is unusable, it keeps the present ones.
 *
 * A config whose admin_mode is disabled turns the port off. Its state becomes Initial once it has
 * taken leave of its neighbour, which may take a few seconds. Destroy it then. */
bool monitor_configure(struct monitor *monitor, const struct port_config *config,
                       const struct keys *keys, usec_t now);

/* 'saved' is the port's last status from before a restart, or NULL for a new port. */
void monitor_start(struct monitor *monitor, const struct port_status *saved, usec_t now);

/* For a planned stop of the process: says goodbye, so that the neighbour keeps forwarding. A port
 * in Disable stays as it is, and so blocked. */
void monitor_suspend(struct monitor *monitor, usec_t now);

void monitor_set_link(struct monitor *monitor, enum link_state link, usec_t now);
void monitor_set_readings(struct monitor *monitor, const struct readings *readings, usec_t now);

/* Whether frames can reach us. A new monitor takes it that they can. */
void monitor_set_punt(struct monitor *monitor, enum punt_state punt, usec_t now);
void monitor_set_group(struct monitor *monitor, enum group_state group, usec_t now);

/* The answer to check_carrier() has been passed to monitor_set_link(), if it was news. */
void monitor_carrier_checked(struct monitor *monitor);

/* 'protocol' says whose frame it is. 'vlan_id' is that of a tag which was stripped from it, or 0.
 */
void monitor_receive(struct monitor *monitor, enum protocol_id protocol, const uint8_t *frame,
                     size_t len, uint16_t vlan_id, usec_t now);

/* The kernel refused a frame, so the neighbour's failure to answer says nothing about the link. */
void monitor_send_failed(struct monitor *monitor, usec_t now);

/* Received frames may have been lost on this box, so the silence so far says nothing either. */
void monitor_missed_frames(struct monitor *monitor, usec_t now);

/* Acts on expired timers. Pass in every queued frame first. Being early or late is safe: a delay
 * counts neither as the neighbour's silence nor as proof. */
void monitor_run(struct monitor *monitor, usec_t now);

/* Leaves Disable without proof, and enters it because the port was found blocked. */
void monitor_reset(struct monitor *monitor, enum release why, usec_t now);
void monitor_adopt_block(struct monitor *monitor, enum reason reason, usec_t now);

/* Turns the debug log on or off. */
void monitor_set_tracing(struct monitor *monitor, bool on);

/* These point into the monitor. The port has the config, the readings and the neighbours. */
const struct port_status *monitor_status(const struct monitor *monitor);
const struct link_port *monitor_port(const struct monitor *monitor);

void monitor_diagnose(const struct monitor *monitor, struct diag_report *report, usec_t now);
struct groups monitor_groups(const struct monitor *monitor);

/* Adds the same fields each time, in the same order, unless another protocol is first allowed. */
void monitor_counters(const struct monitor *monitor, struct row *row);
void monitor_clear_counters(struct monitor *monitor);

#endif
