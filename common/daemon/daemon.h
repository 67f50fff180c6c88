/* What every daemon does at start and at the end: flags, privileges, signals, the event loop.
 *
 *     daemon_init()     parse flags; the process may still use its privileges
 *     daemon_confine()  drop them
 *     daemon_run()      until SIGTERM, SIGINT or daemon_stop()
 *     daemon_destroy()
 */
#ifndef COMMON_DAEMON_DAEMON_H
#define COMMON_DAEMON_DAEMON_H

#include <event2/event.h>

#include "common/redis/db.h"

enum platform { PLATFORM_LINUX, PLATFORM_SONIC };

struct daemon_spec {
    const char *name;
    const char *summary;
    /* One more flag of the daemon's own. May be NULL. */
    const char *flag;
    const char *flag_argument; /* What its value is called, if it takes one. */
    const char *flag_help;
    bool precise_timers; /* Microseconds rather than milliseconds, for one more system call. */
};

struct daemon {
    const struct daemon_spec *spec;
    enum platform platform;
    bool flag_given;
    const char *flag_value;
    const char *db_config_path;
    struct event_base *base;

    /* Private. */
    struct dbconfig dbconfig;
    bool dbconfig_loaded;
    struct db *dbs[DB_COUNT];
    struct event *signals[2];
};

/* Exits for --help, --version and bad flags. 'spec' must be static. */
void daemon_init(struct daemon *daemon, const struct daemon_spec *spec, int argc, char **argv);

/* Opens the database on first use. Exits if the file that locates it is unusable. Returns NULL
 * for an ASIC_DB that the file does not list. */
struct db *daemon_db(struct daemon *daemon, enum db_name name);

/* On SONiC, follows the daemon's log level and reports its warm starts: see sonic.h. */
void daemon_join_sonic(struct daemon *daemon, bool (*is_reconciled)(void *context), void *context);

/* The lowest real-time priorities. Blocking hundreds of ports takes longer than the protocol may be
 * silent, so it comes second. */
enum priority { PRIORITY_ORDINARY, PRIORITY_ENFORCEMENT, PRIORITY_PROTOCOL };

/* Takes as much of it as is allowed, for this thread and those that it starts; call it before
 * daemon_confine(). Go back to ordinary before the end: a leak checker spins while another thread
 * does its work. */
void daemon_set_priority(enum priority priority);

enum privileges {
    KEEP_NOTHING,
    KEEP_NET_ADMIN,
    KEEP_NET_ADMIN_AND_FILES /* Also CAP_DAC_OVERRIDE, if we have it. */
};

/* Gives up every other capability for good. */
void daemon_confine(struct daemon *daemon, enum privileges kept);

/* Tells systemd, if it is waiting, that what is ordered after us may start. */
void daemon_notify_ready(void);

void daemon_run(struct daemon *daemon);
void daemon_stop(struct daemon *daemon);

/* Returns whether 'busy' ceased to hold in time. A signal ends the wait. */
bool daemon_run_while(struct daemon *daemon, bool (*busy)(void *context), void *context,
                      usec_t timeout);

/* Runs the loop for up to a second more, while 'busy' holds. For last writes. */
void daemon_linger(struct daemon *daemon, bool (*busy)(void *context), void *context);

/* Closes the databases, and with them their mirrors and publishers. Free your own events first. */
void daemon_destroy(struct daemon *daemon);

#endif
