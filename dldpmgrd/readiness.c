/* On SONiC, a port starts only once swss has created it. Readiness never stops a port: it goes
 * missing in every restart, and a port that leaves APPL_DB loses its block. */
#include "common/base/log.h"
#include "common/sonic/sonic.h"
#include "dldpmgrd/manager.h"

static void on_signal(void *context, const struct mirror_update *update)
{
    struct manager *manager = context;

    (void)update;
    if (manager->has_waiting_ports)
        appl_publish(manager);
}

void readiness_open(struct manager *manager)
{
    static const struct mirror_table marker[] = {{SONIC_PORTS_MARKER}};
    static const struct mirror_table states[] = {{SONIC_PORT_STATES}};
    struct daemon *daemon = &manager->daemon;

    if (daemon->platform != PLATFORM_SONIC)
        return;
    manager->ports_marker =
        mirror_create(daemon_db(daemon, APPL_DB),
                      &(struct mirror_spec){marker, 1, .updated = on_signal}, manager);
    manager->port_states =
        mirror_create(daemon_db(daemon, STATE_DB),
                      &(struct mirror_spec){states, 1, .updated = on_signal}, manager);
}

bool readiness_admit_ports(struct manager *manager)
{
    bool sonic = manager->daemon.platform == PLATFORM_SONIC;
    bool created = !sonic || sonic_ports_are_created(manager->ports_marker, 0);
    bool was_waiting = manager->has_waiting_ports;

    manager->has_waiting_ports = !created && !manager->has_published;
    if (manager->has_waiting_ports) {
        if (!was_waiting)
            log_notice("waiting for swss to create the ports");
        return false;
    }

    MAP_FOR_EACH (node, &manager->ports) {
        struct port *port = node->value;

        /* With no record of what ran before, any port may be a blocked one. So the first list has
         * them all, on the strength of the marker, which covers them all. */
        if (!port_is_running(port)) {
            port->admission = PORT_OFF;
        } else if (!sonic || !manager->has_published ||
                   (created && sonic_port_is_ready(manager->port_states, 0, node->key))) {
            port->admission = PORT_ADMITTED;
        } else if (port->admission == PORT_OFF) {
            log_notice("%s: DLDP will start when swss has created the port", node->key);
            port->admission = PORT_WAITING;
        }
        manager->has_waiting_ports |= port->admission == PORT_WAITING;
    }
    return true;
}
