/* One port's UDLD state machine, with no I/O, clock or globals.
 *
 * The caller passes in frames, link events and the time, and calls udld_port_run() when
 * udld_port_wake_time() comes; any call may move that time. Frames and verdicts come out through
 * callbacks, which may use the 'const' functions here and no others.
 *
 * A port starts stopped. Call udld_port_configure() and udld_port_set_link(), then
 * udld_port_start(). */
#ifndef LIBUDLD_PORT_H
#define LIBUDLD_PORT_H

#include "libudld/types.h"

struct udld_port;

/* 'seed' should be random: it tells a loop from a twin. On a link that comes up, the first frame
 * waits for 'phase' / 65536 of a second. 'ops' must outlive the port. */
struct udld_port *udld_port_create(const struct udld_port_ops *ops, void *context, uint32_t seed,
                                   uint16_t phase);
void udld_port_destroy(struct udld_port *port);

void udld_port_configure(struct udld_port *port, const struct udld_settings *settings,
                         udld_usec now);
void udld_port_set_link(struct udld_port *port, enum udld_link link, udld_usec now);

/* 'saved' is the verdict from before a restart, or NULL for a new port. */
void udld_port_start(struct udld_port *port, const struct udld_verdict *saved, udld_usec now);

/* Sends a Flush, so that the neighbours keep their ends up. */
void udld_port_stop(struct udld_port *port, udld_usec now);

/* The operator's reset: ends a verdict without proof, and forgets past flaps. */
void udld_port_reset(struct udld_port *port, udld_usec now);

/* Disables the port because it was found blocked. */
void udld_port_adopt_block(struct udld_port *port, enum udld_reason reason, udld_usec now);

/* 'tagged' says that a VLAN's tag was stripped from the frame. */
void udld_port_receive(struct udld_port *port, const uint8_t *data, size_t len, bool tagged,
                       udld_usec now);

/* For a stopped port: whether the frame is another port's Probe. A bad one is counted. */
bool udld_port_overhear(struct udld_port *port, const uint8_t *data, size_t len);

/* The caller may have lost frames, so the silence so far says nothing about the neighbours. */
void udld_port_missed_frames(struct udld_port *port, udld_usec now);

/* Acts on expired timers. Pass in every queued frame first. Being late is safe. */
void udld_port_run(struct udld_port *port, udld_usec now);
udld_usec udld_port_wake_time(const struct udld_port *port);

void udld_port_get_status(const struct udld_port *port, struct udld_status *status);
void udld_port_get_evidence(const struct udld_port *port, struct udld_evidence *evidence,
                            udld_usec now);
size_t udld_port_get_neighbors(const struct udld_port *port,
                               struct udld_neighbor out[UDLD_NEIGHBORS_MAX]);

/* This points into the port. */
const struct udld_counters *udld_port_counters(const struct udld_port *port);
void udld_port_clear_counters(struct udld_port *port);

#endif
