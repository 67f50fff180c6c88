#include "common/daemon/daemon.h"

#include <errno.h>
#include <getopt.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/capability.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sysexits.h>
#include <unistd.h>

#include "common/base/log.h"
#include "common/sonic/sonic.h"
#include "config.h"

static void print_help(const struct daemon_spec *spec)
{
    printf("Usage: %s [OPTION]...\n%s\n\n"
           "  --db-config FILE        where the databases are; by default\n"
           "                          " DBCONFIG_DEFAULT_PATH "\n"
           "  --platform linux|sonic  linux (default), or sonic to follow SONiC's start-up\n"
           "                          and program its ASIC\n"
           "  --log stderr|syslog     where messages go (default: stderr)\n",
           spec->name, spec->summary);
    if (spec->flag)
        printf("  --%s %-*s%s\n", spec->flag, 21 - (int)strlen(spec->flag),
               spec->flag_argument ? spec->flag_argument : "", spec->flag_help);
    printf("  --help                  show this text\n"
           "  --version               show the version\n");
}

static _Noreturn void exit_with_hint(const struct daemon_spec *spec)
{
    fprintf(stderr, "Try '%s --help'.\n", spec->name);
    exit(EX_USAGE);
}

/* Whether the value of a two-way flag is the second of its words. */
static bool is_second(const struct daemon_spec *spec, const char *flag, const char *first,
                      const char *second)
{
    if (strcmp(optarg, first) != 0 && strcmp(optarg, second) != 0) {
        fprintf(stderr, "%s: --%s is \"%s\"; allowed: %s, %s\n", spec->name, flag,
                safe_text(optarg).text, first, second);
        exit_with_hint(spec);
    }
    return strcmp(optarg, second) == 0;
}

static void parse_flags(struct daemon *daemon, int argc, char **argv)
{
    const struct daemon_spec *spec = daemon->spec;
    const struct option options[] = {
        {"db-config", required_argument, NULL, 'd'},
        {"platform", required_argument, NULL, 'p'},
        {"log", required_argument, NULL, 'l'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'v'},
        {spec->flag, spec->flag_argument ? required_argument : no_argument, NULL, 'f'},
        {0},
    };
    enum log_target target = LOG_TO_STDERR;

    for (int flag; (flag = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        switch (flag) {
        case 'd':
            daemon->db_config_path = optarg;
            break;
        case 'p':
            daemon->platform =
                is_second(spec, "platform", "linux", "sonic") ? PLATFORM_SONIC : PLATFORM_LINUX;
            break;
        case 'l':
            target = is_second(spec, "log", "stderr", "syslog") ? LOG_TO_SYSLOG : LOG_TO_STDERR;
            break;
        case 'f':
            daemon->flag_given = true;
            daemon->flag_value = optarg;
            break;
        case 'h':
            print_help(spec);
            exit(EXIT_SUCCESS);
        case 'v':
            printf("%s %s\n", spec->name, PACKAGE_VERSION);
            exit(EXIT_SUCCESS);
        default:
            exit_with_hint(spec);
        }
    }
    if (optind < argc) {
        fprintf(stderr, "%s: unexpected argument \"%s\"\n", spec->name,
                safe_text(argv[optind]).text);
        exit_with_hint(spec);
    }
    log_init(daemon->platform == PLATFORM_SONIC ? sonic_log_name(spec->name) : spec->name, target);
}

static void on_signal(evutil_socket_t number, short what, void *daemon)
{
    (void)number;
    (void)what;
    daemon_stop(daemon);
}

void daemon_init(struct daemon *daemon, const struct daemon_spec *spec, int argc, char **argv)
{
    static const int stop_signals[] = {SIGTERM, SIGINT};

    *daemon = (struct daemon){.spec = spec, .db_config_path = DBCONFIG_DEFAULT_PATH};
    parse_flags(daemon, argc, argv);

    struct event_config *config = xcheck(event_config_new());
    /* The change list saves the two system calls that hiredis would make around each read. */
    int flags = EVENT_BASE_FLAG_NOLOCK | EVENT_BASE_FLAG_IGNORE_ENV |
                EVENT_BASE_FLAG_NO_CACHE_TIME | EVENT_BASE_FLAG_EPOLL_USE_CHANGELIST;
    event_config_set_flag(config,
                          flags | (spec->precise_timers ? EVENT_BASE_FLAG_PRECISE_TIMER : 0));
    daemon->base = xcheck(event_base_new_with_config(config));
    event_config_free(config);

    signal(SIGPIPE, SIG_IGN);
    signal(SIGHUP, SIG_IGN); /* There is no file to reload. */
    for (size_t i = 0; i < ARRAY_SIZE(stop_signals); i++) {
        daemon->signals[i] = xcheck(evsignal_new(daemon->base, stop_signals[i], on_signal, daemon));
        evsignal_add(daemon->signals[i], NULL);
    }
}

struct db *daemon_db(struct daemon *daemon, enum db_name name)
{
    if (!daemon->dbconfig_loaded) {
        char *error = dbconfig_load(daemon->db_config_path, &daemon->dbconfig);

        if (error) {
            log_error("%s: %s", daemon->db_config_path, error);
            free(error);
            log_stop();
            exit(EX_CONFIG);
        }
        daemon->dbconfig_loaded = true;
    }
    if (!daemon->dbs[name] && daemon->dbconfig.databases[name].name)
        daemon->dbs[name] =
            db_open(daemon->base, &daemon->dbconfig.databases[name], daemon->spec->name);
    return daemon->dbs[name];
}

void daemon_join_sonic(struct daemon *daemon, bool (*is_reconciled)(void *context), void *context)
{
    if (daemon->platform != PLATFORM_SONIC)
        return;
    sonic_follow_log_level(daemon_db(daemon, CONFIG_DB), daemon->spec->name);
    sonic_report_warm_start(daemon_db(daemon, STATE_DB), daemon->spec->name, is_reconciled,
                            context);
}

void daemon_set_priority(enum priority priority)
{
    if (priority == PRIORITY_ORDINARY) {
        sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){0});
        return;
    }
    for (int level = (int)priority; level > 0; level--) {
        if (sched_setscheduler(0, SCHED_RR, &(struct sched_param){level}) == 0)
            return;
    }
    log_info("running without real-time priority: %s", strerror(errno));
}

static bool may_override_files(void)
{
    cap_t present = xcheck(cap_get_proc());
    cap_flag_value_t value = CAP_CLEAR;

    cap_get_flag(present, CAP_DAC_OVERRIDE, CAP_PERMITTED, &value);
    cap_free(present);
    return value == CAP_SET;
}

static bool drop_capabilities(enum privileges kept)
{
    static const cap_value_t wanted[] = {CAP_NET_ADMIN, CAP_DAC_OVERRIDE};
    int count = (kept != KEEP_NOTHING) + (kept == KEEP_NET_ADMIN_AND_FILES && may_override_files());
    cap_t set = xcheck(cap_init());

    /* Narrowing the bounding set takes a capability that a service manager may have withheld. */
    for (cap_value_t capability = 0; CAP_IS_SUPPORTED(capability); capability++) {
        if (kept == KEEP_NOTHING || capability != CAP_NET_ADMIN)
            cap_drop_bound(capability);
    }
    if (count) {
        cap_set_flag(set, CAP_PERMITTED, count, wanted, CAP_SET);
        cap_set_flag(set, CAP_EFFECTIVE, count, wanted, CAP_SET);
    }

    int result = cap_set_proc(set);
    cap_free(set);
    return result == 0 && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0;
}

void daemon_confine(struct daemon *daemon, enum privileges kept)
{
    if (!drop_capabilities(kept)) {
        log_error("%s: %s", kept == KEEP_NOTHING ? "cannot drop privileges" : "needs CAP_NET_ADMIN",
                  strerror(errno));
        exit(EX_NOPERM);
    }
    /* Capabilities belong to a thread, so the log's thread must start after they are gone. */
    log_start();
    log_info("%s %s started", daemon->spec->name, PACKAGE_VERSION);
}

/* sd_notify(3) documents this datagram for programs that do not link libsystemd. */
void daemon_notify_ready(void)
{
    static const char message[] = "READY=1";
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    if (!path || strlen(path) >= sizeof address.sun_path)
        return;
    copy_text(address.sun_path, sizeof address.sun_path, path);
    if (path[0] == '@')
        address.sun_path[0] = '\0';

    int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || sendto(fd, message, strlen(message), 0, &address,
                         (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(path))) < 0)
        log_warning("cannot tell the service manager that we are ready: %s", strerror(errno));
    if (fd >= 0)
        close(fd);
}

void daemon_run(struct daemon *daemon)
{
    event_base_dispatch(daemon->base);
}

void daemon_stop(struct daemon *daemon)
{
    event_base_loopbreak(daemon->base);
}

bool daemon_run_while(struct daemon *daemon, bool (*busy)(void *context), void *context,
                      usec_t timeout)
{
    usec_t deadline = monotonic_now() + timeout;
    struct timeval turn = usec_to_timeval(2 * MILLISECOND);

    while (busy(context) && monotonic_now() < deadline) {
        event_base_loopexit(daemon->base, &turn);
        event_base_dispatch(daemon->base);
        if (event_base_got_break(daemon->base))
            break;
    }
    return !busy(context);
}

void daemon_linger(struct daemon *daemon, bool (*busy)(void *context), void *context)
{
    daemon_run_while(daemon, busy, context, SECOND);
}

void daemon_destroy(struct daemon *daemon)
{
    for (size_t i = 0; i < DB_COUNT; i++)
        db_close(daemon->dbs[i]);
    for (size_t i = 0; i < ARRAY_SIZE(daemon->signals); i++)
        event_free(daemon->signals[i]);
    event_base_free(daemon->base);
    libevent_global_shutdown();
    log_stop();
}
