/* dldporchd: blocks the ports that dldpsyncd finds one-way. */
#include <stdlib.h>
#include <sysexits.h>

#include "common/base/log.h"
#include "orchagent-ext/enforcer.h"

#define RELEASE_TIMEOUT (20 * SECOND)

static bool is_reconciled(void *enforcer)
{
    return enforcer_is_reconciled(enforcer);
}

int main(int argc, char **argv)
{
    static const struct daemon_spec spec = {
        .name = "dldporchd",
        .summary = "Blocks the ports that STATE_DB lists as dldp_down. Blocks outlast the process.",
        .flag = "release",
        .flag_help = "release every port, undo all that it ever did, and exit",
    };
    static const struct backend_class *const backends[] = {&KERNEL_BACKEND, &ACL_BACKEND};
    struct daemon daemon;
    int status = EXIT_SUCCESS;

    daemon_init(&daemon, &spec, argc, argv);
    daemon_confine(&daemon, true);

    bool release = daemon.flag_given;
    size_t backend_count = daemon.platform == PLATFORM_SONIC ? ARRAY_SIZE(backends) : 1;
    struct enforcer *enforcer = enforcer_create(&daemon, backends, backend_count, release);
    if (!enforcer) {
        status = EX_OSERR;
    } else if (!release) {
        daemon_join_sonic(&daemon, is_reconciled, enforcer);
        daemon_run(&daemon);
    } else {
        struct timeval timeout = usec_to_timeval(RELEASE_TIMEOUT);

        event_base_loopexit(daemon.base, &timeout);
        daemon_run(&daemon);
        if (!enforcer_is_settled(enforcer)) {
            log_error("could not release every port");
            status = EX_UNAVAILABLE;
        }
    }

    enforcer_destroy(enforcer);
    daemon_destroy(&daemon);
    return status;
}
