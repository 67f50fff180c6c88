/* The share of a port's frames that arrive damaged, by the kernel's counters or the ASIC's. */
#ifndef DLDPSYNCD_SENSORS_RECEIVE_ERRORS_H
#define DLDPSYNCD_SENSORS_RECEIVE_ERRORS_H

#include "dldpsyncd/sensors/sensor.h"

extern const struct sensor RECEIVE_ERRORS_SENSOR;

#endif
