/* dldpmgrd: from what CONFIG_DB says to the settings that each port runs with.
 *
 *   main.c        the databases, and when to believe CONFIG_DB
 *   accept.c      validating entries, and keeping the last good ones
 *   identity.c    port ids and the bridge MAC
 *   readiness.c   on SONiC, when a port may start
 *   appl.c        writing APPL_DB, and reading it back after a restart
 */
#ifndef DLDPMGRD_MANAGER_H
#define DLDPMGRD_MANAGER_H

#include "common/base/timer.h"
#include "common/daemon/daemon.h"
#include "common/redis/mirror.h"
#include "common/redis/publisher.h"
#include "common/settings/settings.h"

/* Indexes into the CONFIG_DB mirror. */
enum { CFG_GLOBAL, CFG_PORTS, CFG_ACCEPT_KEYS, CFG_METADATA, CFG_SONIC_MARKER };

/* Indexes into the APPL_DB tables. */
enum { APPL_PORTS, APPL_GLOBAL };

/* A port whose entry has been accepted at some time. */
struct port {
    struct settings own;       /* The last good entry. */
    struct settings effective; /* The last good result of merging it with the global one. */
    unsigned derived_id;       /* 0 while it has none. Kept for as long as it is free. */
    unsigned id;
    enum { PORT_OFF, PORT_WAITING, PORT_ADMITTED } admission; /* To APPL_DB. */
};

struct manager {
    struct daemon daemon;
    struct mirror *config;
    struct mirror *previous; /* APPL_DB as we found it. */
    struct publisher *appl;
    struct publisher *status;

    bool restored;   /* APPL_DB has been read back. */
    bool has_global; /* Without it we have nothing to say, not even "off". */
    struct settings global;
    struct map ports;  /* name -> struct port */
    struct map errors; /* Each entry's name -> its published error, "" if none. */
    bool has_bridge_mac;
    uint8_t bridge_mac[MAC_LEN];
    char hostname[HOST_NAME_LEN_MAX + 1];

    bool maybe_wiped; /* CONFIG_DB was reloaded, and may be incomplete. */
    bool wipe_logged;
    struct timer refill_timer;

    bool has_published; /* In this run, or in one that we found in APPL_DB. */
    bool has_waiting_ports;
    struct mirror *ports_marker; /* SONiC only. */
    struct mirror *port_states;  /* SONiC only. */
    bool is_current;             /* CONFIG_DB has been applied in this run. */
};

/* main.c */
void manager_evaluate(struct manager *manager);

/* accept.c */
void accept_config(struct manager *manager);
bool accept_would_lose_settings(const struct manager *manager);
bool port_is_running(const struct port *port);

/* identity.c */
void identity_assign_port_ids(struct map *ports);
void identity_update_box(struct manager *manager);

/* readiness.c */
void readiness_open(struct manager *manager);
/* Sets each port's admission. Returns false if it is too early to publish anything. */
bool readiness_admit_ports(struct manager *manager);

/* appl.c */
struct publisher *appl_create_publisher(struct db *db);
void appl_read_back(struct db *db, struct manager *manager);
void appl_publish(struct manager *manager);

#endif
