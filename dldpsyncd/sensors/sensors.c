#include "dldpsyncd/sensors/sensors.h"

#include <stdalign.h>
#include <stdlib.h>

#include "dldpsyncd/sensors/carrier-flaps.h"
#include "dldpsyncd/sensors/receive-errors.h"

static const struct sensor *const SENSORS[] = {&RECEIVE_ERRORS_SENSOR, &CARRIER_FLAPS_SENSOR};

#define SENSOR_COUNT (sizeof SENSORS / sizeof(const struct sensor *))

struct sensors {
    void *sources[SENSOR_COUNT];
};

struct sensors *sensors_start(const struct sensor_host *host)
{
    struct sensors *sensors = xzalloc(sizeof *sensors);

    for (size_t i = 0; i < SENSOR_COUNT; i++)
        sensors->sources[i] = SENSORS[i]->start ? SENSORS[i]->start(host) : NULL;
    return sensors;
}

void sensors_stop(struct sensors *sensors)
{
    for (size_t i = 0; sensors && i < SENSOR_COUNT; i++) {
        if (SENSORS[i]->stop)
            SENSORS[i]->stop(sensors->sources[i]);
    }
    free(sensors);
}

/* A port's states lie one after the other in one allocation. With NULL, this is its size. */
static size_t offset_of(const struct sensor *sensor)
{
    const size_t unit = alignof(max_align_t);
    size_t offset = 0;

    for (size_t i = 0; i < SENSOR_COUNT && SENSORS[i] != sensor; i++)
        offset += (SENSORS[i]->state_size + unit - 1) / unit * unit;
    return offset;
}

struct port_sensors *sensors_add_port(void)
{
    return xzalloc(offset_of(NULL));
}

void sensors_remove_port(struct port_sensors *port)
{
    free(port);
}

void *sensors_state(struct port_sensors *port, const struct sensor *sensor)
{
    return (char *)port + offset_of(sensor);
}

void sensors_follow_link(struct port_sensors *port, const struct link *link, usec_t now)
{
    for (size_t i = 0; i < SENSOR_COUNT; i++)
        SENSORS[i]->follow_link(sensors_state(port, SENSORS[i]), link, now);
}

void sensors_read(struct port_sensors *port, struct readings *readings, usec_t now)
{
    for (size_t i = 0; i < SENSOR_COUNT; i++)
        SENSORS[i]->read(sensors_state(port, SENSORS[i]), readings, now);
}
