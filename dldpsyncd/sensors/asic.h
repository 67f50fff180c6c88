/* Reads the ASIC's receive counters from SONiC's COUNTERS_DB, every ERRORS_PERIOD. A netdev there
 * counts only what is punted. */
#ifndef DLDPSYNCD_SENSORS_ASIC_H
#define DLDPSYNCD_SENSORS_ASIC_H

#include "common/base/map.h"
#include "common/redis/db.h"
#include "dldpsyncd/sensors/ratio.h"

/* The keys of 'ports' are the names to report on. Call this before the event loop runs; it ends
 * with the database, and uses 'ports' and 'context' only from the loop. */
void asic_errors_watch(struct db *counters_db, const struct map *ports, error_counts_fn *counted,
                       void *context);

#endif
