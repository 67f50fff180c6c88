/* When each port next runs. Ports are grouped in batches that send together, and share one timer:
 * a timer for each port would cost more than its frames do. */
#ifndef DLDPSYNCD_WIRE_SCHEDULE_H
#define DLDPSYNCD_WIRE_SCHEDULE_H

#include <event2/event.h>

#include "common/base/util.h"

struct schedule;

struct schedule_ops {
    /* Comes before a batch's calls of run(). */
    void (*prepare)(void *context);
    /* The slot's time has come, and is forgotten. */
    void (*run)(void *owner, usec_t now);
};

/* 'ops' must be static. */
struct schedule *schedule_create(struct event_base *base, const struct schedule_ops *ops,
                                 void *context);
void schedule_destroy(struct schedule *schedule);

/* Returns the lowest free slot. */
unsigned schedule_add(struct schedule *schedule, void *owner);
void schedule_remove(struct schedule *schedule, unsigned slot);

/* Where in each period the slot's batch sends, in 65536ths. */
uint16_t schedule_phase(unsigned slot);

/* An earlier time stands, so that a received frame costs no timer work. */
void schedule_run_by(struct schedule *schedule, unsigned slot, usec_t at);

#endif
