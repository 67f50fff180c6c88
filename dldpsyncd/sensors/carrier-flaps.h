/* Whether a port's carrier is lost often enough for a warning. It goes by the kernel's count of
 * losses, which includes those too brief to be announced, and leaves out shutdowns of the port. */
#ifndef DLDPSYNCD_SENSORS_CARRIER_FLAPS_H
#define DLDPSYNCD_SENSORS_CARRIER_FLAPS_H

#include "dldpsyncd/sensors/sensor.h"

extern const struct sensor CARRIER_FLAPS_SENSOR;

#endif
