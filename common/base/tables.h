/* The names of our Redis tables. docs/redis.md describes them. */
#ifndef COMMON_BASE_TABLES_H
#define COMMON_BASE_TABLES_H

#define GLOBAL_KEY "GLOBAL"

/* CONFIG_DB */
#define CONFIG_GLOBAL_TABLE "DLDP"
#define CONFIG_PORT_TABLE "DLDP_PORT"
#define CONFIG_ACCEPT_KEY_TABLE "DLDP_ACCEPT_KEY"

/* APPL_DB, written by dldpmgrd */
#define APPL_GLOBAL_TABLE "DLDP_GLOBAL_TABLE"
#define APPL_PORT_TABLE "DLDP_PORT_TABLE"

/* STATE_DB */
#define STATE_CONFIG_STATUS_TABLE "DLDP_CONFIG_STATUS_TABLE"
#define STATE_GLOBAL_TABLE "DLDP_GLOBAL_TABLE"
#define STATE_PORT_TABLE "DLDP_PORT_TABLE"
#define STATE_NEIGHBOR_TABLE "DLDP_NEIGHBOR_TABLE"
#define STATE_HISTORY_TABLE "DLDP_HISTORY_TABLE"
#define STATE_ENFORCE_TABLE "DLDP_ENFORCE_TABLE"

/* COUNTERS_DB */
#define COUNTERS_TABLE "DLDP_COUNTERS"

/* SONiC's own, in which each process has a part. */
#define SONIC_LOGGER_TABLE "LOGGER"
#define SONIC_WARM_ENABLE_TABLE "WARM_RESTART_ENABLE_TABLE"
#define SONIC_WARM_RESTART_TABLE "WARM_RESTART_TABLE"

/* A channel on APPL_DB's server, for one-off requests to dldpsyncd. */
#define REQUEST_CHANNEL "DLDP_REQUEST"

/* A channel on every server, where a daemon says that it has turned keyspace notifications on. */
#define RESYNC_CHANNEL "DLDP_RESYNC"

#endif
