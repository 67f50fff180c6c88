/* dldpsnmpd: serves HH3C-DLDP2-MIB to snmpd. It only reads Redis, so it can delay no other daemon.
 *
 *   source      the tables that we read
 *   pulse       whether they are current
 *   interfaces  ifIndex and ifDescr on each platform
 *   mib         the objects
 *   traps       the notifications that are owed
 *   agent       AgentX, by net-snmp's library
 */
#include <stdlib.h>
#include <sys/prctl.h>
#include <sysexits.h>

#include "common/base/timer.h"
#include "common/verdict/claim.h"
#include "dldpsnmpd/agent.h"
#include "dldpsnmpd/traps.h"

#define SONIC_AGENTX "tcp:localhost:3161"

struct snmpd {
    struct interfaces interfaces;
    struct mib mib;
    struct traps traps;
    struct timer look_for_news;
    struct agent *agent;
};

static void on_changed(void *context)
{
    struct snmpd *snmpd = context;

    mib_invalidate(&snmpd->mib);
    timer_soon(&snmpd->look_for_news);
}

static void on_link_changed(void *snmpd, const char *name)
{
    (void)name;
    on_changed(snmpd);
}

static void send_trap(void *context, enum mib_trap trap, const char *port)
{
    struct snmpd *snmpd = context;
    uint32_t index = interfaces_index(&snmpd->interfaces, port);

    if (index)
        agent_send_trap(snmpd->agent, trap, index,
                        interfaces_description(&snmpd->interfaces, port));
}

/* While snmpd is away, the histories are the queue. */
static void look_for_news(void *context)
{
    struct snmpd *snmpd = context;

    if (agent_is_connected(snmpd->agent))
        traps_send_news(&snmpd->traps);
}

static void serve(struct daemon *daemon, struct snmpd *snmpd)
{
    const char *address = daemon->flag_value;

    if (!address && daemon->platform == PLATFORM_SONIC)
        address = SONIC_AGENTX;
    snmpd->mib.interfaces = &snmpd->interfaces;
    snmpd->traps = (struct traps){snmpd->interfaces.source, send_trap, snmpd};
    timer_init(&snmpd->look_for_news, daemon->base, look_for_news, snmpd);

    daemon_confine(daemon, KEEP_NOTHING);
    prctl(PR_SET_DUMPABLE, 0, 0, 0, 0); /* Passkeys pass through our memory. */
    snmpd->agent = agent_create(daemon->base, address, &snmpd->mib, on_changed, snmpd);
    daemon_run(daemon);

    agent_destroy(snmpd->agent);
    timer_destroy(&snmpd->look_for_news);
    traps_clear(&snmpd->traps);
    mib_clear(&snmpd->mib);
}

int main(int argc, char **argv)
{
    static const struct daemon_spec spec = {
        .name = "dldpsnmpd",
        .summary = "Serves DLDP's state and traps to snmpd, as HH3C-DLDP2-MIB.",
        .flag = "agentx",
        .flag_argument = "ADDRESS",
        .flag_help = "snmpd's AgentX socket, if it is not the platform's usual one",
    };
    struct daemon daemon;
    struct snmpd snmpd = {0};
    struct links *links = NULL;
    int status = EXIT_SUCCESS;

    daemon_init(&daemon, &spec, argc, argv);

    struct source *source = source_create(&daemon, on_changed, &snmpd);
    struct claim *claim = claim_create(daemon.base, spec.name);
    if (daemon.platform == PLATFORM_LINUX)
        links = links_create(daemon.base, on_link_changed, &snmpd);
    snmpd.interfaces = (struct interfaces){source, links};

    if (!claim)
        status = EX_TEMPFAIL;
    else if (!links && daemon.platform == PLATFORM_LINUX)
        status = EX_OSERR;
    else
        serve(&daemon, &snmpd);
    links_destroy(links);
    claim_destroy(claim);
    daemon_destroy(&daemon);
    free(source);
    return status;
}
