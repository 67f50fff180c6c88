/* What a source of readings must provide. A sensor watches the ports whatever protocol they speak,
 * and only reports: its readings reach the policy and the warnings through struct readings. */
#ifndef DLDPSYNCD_SENSORS_SENSOR_H
#define DLDPSYNCD_SENSORS_SENSOR_H

#include "common/daemon/daemon.h"
#include "common/netlink/links.h"
#include "liblink/types.h"

struct sensor;

/* It outlives the sensors. */
struct sensor_host {
    struct daemon *daemon;
    const struct links *links;
    const struct map *ports; /* Its keys are the names to watch. */

    /* The sensor's own state for a port, or NULL if that is not watched. */
    void *(*state_of)(const struct sensor_host *host, const struct sensor *sensor,
                      const char *port);
    /* Call when that state has changed, other than by follow_link(). */
    void (*changed)(const struct sensor_host *host, const char *port);
};

struct sensor {
    size_t state_size; /* For each port. It starts zeroed. */

    /* Both may be NULL. The first is called before the event loop runs. */
    void *(*start)(const struct sensor_host *host);
    void (*stop)(void *source);

    /* The port's netdev may have changed. 'link' is NULL if there is none. */
    void (*follow_link)(void *state, const struct link *link, usec_t now);
    void (*read)(const void *state, struct readings *readings, usec_t now);
};

#endif
