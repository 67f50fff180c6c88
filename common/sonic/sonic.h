/* What SONiC asks of every process, and the signals by which it says that it is ready. */
#ifndef COMMON_SONIC_SONIC_H
#define COMMON_SONIC_SONIC_H

#include "common/redis/mirror.h"

/* The name of our container, and of its FEATURE entry. */
#define SONIC_FEATURE "dldp"

/* Entries for a mirror's tables, and the questions that they answer. 'table' is the entry's index.
 */

/* CONFIG_DB is whole: it has been loaded since the boot, or since `config reload` flushed it. */
#define SONIC_CONFIG_MARKER "CONFIG_DB_INITIALIZED", NULL
bool sonic_config_is_loaded(const struct mirror *config, size_t table);

/* APPL_DB: every port had its netdev, and swss has not been stopped cold since. */
#define SONIC_PORTS_MARKER "PORT_TABLE", "PortInitDone"
bool sonic_ports_are_created(const struct mirror *appl, size_t table);

/* STATE_DB: orchagent has created this port. A warm reboot erases the record and keeps the port. */
#define SONIC_PORT_STATES "PORT_TABLE", "*"
bool sonic_port_is_ready(const struct mirror *state, size_t table, const char *port);

/* The name under which a daemon logs. On a multi-ASIC switch it starts with the container's, as
 * SONiC's own do: "dldp1#dldpsyncd". The result is static. */
const char *sonic_log_name(const char *program);

/* Call these two before the event loop runs. The database owns what they allocate, and 'program'
 * must be static. */

/* Takes the log level from the daemon's LOGGER entry, which it creates for swssloglevel to find. */
void sonic_follow_log_level(struct db *config_db, const char *program);

/* Keeps the daemon's row in WARM_RESTART_TABLE, on which the end of a warm boot waits. After a warm
 * start, 'is_reconciled' is asked once a second until it agrees. */
void sonic_report_warm_start(struct db *state_db, const char *program,
                             bool (*is_reconciled)(void *context), void *context);

#endif
