/* The table of sensors, and each port's share of their state. */
#ifndef DLDPSYNCD_SENSORS_SENSORS_H
#define DLDPSYNCD_SENSORS_SENSORS_H

#include "dldpsyncd/sensors/sensor.h"

struct sensors;
struct port_sensors;

/* Call before the event loop runs. */
struct sensors *sensors_start(const struct sensor_host *host);
void sensors_stop(struct sensors *sensors);

struct port_sensors *sensors_add_port(void);
void sensors_remove_port(struct port_sensors *port);

/* For the host's state_of(). */
void *sensors_state(struct port_sensors *port, const struct sensor *sensor);

void sensors_follow_link(struct port_sensors *port, const struct link *link, usec_t now);
void sensors_read(struct port_sensors *port, struct readings *readings, usec_t now);

#endif
