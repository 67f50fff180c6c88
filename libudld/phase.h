/* What a port sends, and when: the phases of Cisco's IOS. */
#ifndef LIBUDLD_PHASE_H
#define LIBUDLD_PHASE_H

#include "libudld/port.h"

void udld_fall_silent(struct udld_port *port);

/* Its first frame is due 'at', or as soon after as the rate limit allows. */
void udld_begin_phase(struct udld_port *port, enum udld_phase phase, usec_t at);

/* The interval may have become shorter. */
void udld_follow_interval(struct udld_port *port);

/* The longest echo that a frame has room for, whatever the host's name. */
size_t udld_echo_room(const struct udld_port *port);

/* Sends the frame that is due, and sets the time of the next. If link-up or detection is over, or
 * neither is under way, 'next' takes its place first. */
void udld_send_next(struct udld_port *port, enum udld_phase next, struct udld_bytes echo);
void udld_send_flush(struct udld_port *port);

enum udld_origin { UDLD_FROM_UNKNOWN, UDLD_FROM_US, UDLD_FROM_TWIN };

/* Who sent a frame that has our ids. A twin sends what we send, so from the first such frame on we
 * number ours in a way that it cannot. */
enum udld_origin udld_find_origin(struct udld_port *port, uint32_t sequence);

#endif
