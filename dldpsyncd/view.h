/* What the report can see of a port and of the box. session.c fills these in. docs/redis.md gives
 * their public meanings. */
#ifndef DLDPSYNCD_VIEW_H
#define DLDPSYNCD_VIEW_H

#include "common/verdict/roster.h"
#include "liblink/monitor.h"

enum netdev_state { NETDEV_ABSENT, NETDEV_ADMIN_DOWN, NETDEV_NO_CARRIER, NETDEV_UP };

/* What came of the last look for a port's keys. Unless they were found, it goes on as it was. */
enum keys_state {
    KEYS_AWAITED, /* CONFIG_DB has not been read, or is still changing. */
    KEYS_FOUND,
    KEYS_MISSING,
    KEYS_REFUSED, /* Found, but OpenSSL refuses the algorithm. The port has none now. */
    KEYS_WITHHELD /* The mode is simple, and the key was set for a digest mode. */
};

struct port_view {
    const struct monitor *monitor;
    /* These point into the monitor. */
    const char *name;
    const struct settings *settings;
    const struct port_status *status;

    enum netdev_state netdev;
    enum punt_state punt;
    enum auth_mode auth_mode; /* The one in force, if the port has keys. */
    enum keys_state keys;
    struct verdict verdict;
    uint64_t send_errors;

    /* The monitor's report, with what the sockets and the sensors know. */
    void (*diagnose)(const struct port_view *view, struct diag_report *report, usec_t now);
};

/* What all ports share. */
struct box_view {
    struct settings settings;
    uint8_t bridge_mac[MAC_LEN];
    char hostname[HOST_NAME_LEN_MAX + 1];
    const struct roster *roster;
    const struct device *device;
};

#endif
