/* UDLD's entries in the port's neighbour table: who is heard, and whether each hears us. Follow any
 * change with policy_review(). */
#ifndef LIBUDLD_NEIGHBORS_H
#define LIBUDLD_NEIGHBORS_H

#include "libudld/port.h"

struct udld_neighbor *udld_neighbor_find(const struct udld_port *port, const struct udld_id *id);

/* Returns the length of what it wrote. */
size_t udld_write_echo(const struct udld_port *port, uint8_t out[UDLD_FRAME_MAX]);

struct udld_hearing {
    enum udld_drop drop;
    struct udld_neighbor *neighbor; /* NULL if it was dropped. */
    bool wants_echo;                /* It is new, or has forgotten us. */
};

bool udld_lists_us(const struct udld_port *port, const struct udld_frame *frame);

/* Takes in a Probe or an Echo. */
struct udld_hearing udld_hear(struct udld_port *port, const struct udld_frame *frame, bool tagged);

/* What a neighbour that does not list us would be blamed for. */
enum reason udld_fault_of(const struct udld_neighbor *neighbor);

/* We have sent a frame. */
void udld_count_try(struct udld_port *port);

/* We could not hear until now: each neighbour gets its whole time again. */
void udld_restart_neighbor_timers(struct udld_port *port);

usec_t udld_next_expiry(const struct udld_port *port);

/* Forgets those whose time is up, or keeps them as silent if that could disable the port. Returns
 * whether link-up should start again. */
bool udld_expire_neighbors(struct udld_port *port);

/* Reports the silent neighbours that have had all their tries. Call it when a frame is due. */
void udld_judge_silence(struct udld_port *port);

/* Frees the entries that can decide nothing more. */
void udld_purge_neighbors(struct udld_port *port);

#endif
