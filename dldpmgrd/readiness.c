#include "dldpmgrd/readiness.h"

#include "common/base/log.h"
#include "common/sonic/sonic.h"

struct readiness {
    void (*changed)(void *context);
    void *context;
    struct mirror *ports_marker; /* SONiC only. */
    struct mirror *port_states;  /* SONiC only. */
    bool has_waiting_ports;
};

static void on_signal(void *context, const struct mirror_update *update)
{
    struct readiness *readiness = context;

    (void)update;
    if (readiness->has_waiting_ports)
        readiness->changed(readiness->context);
}

struct readiness *readiness_create(struct daemon *daemon, void (*changed)(void *context),
                                   void *context)
{
    static const struct mirror_table marker[] = {{SONIC_PORTS_MARKER}};
    static const struct mirror_table states[] = {{SONIC_PORT_STATES}};
    struct readiness *readiness = xzalloc(sizeof *readiness);

    *readiness = (struct readiness){changed, context};
    if (daemon->platform != PLATFORM_SONIC)
        return readiness;
    readiness->ports_marker =
        mirror_create(daemon_db(daemon, APPL_DB),
                      &(struct mirror_spec){marker, 1, .updated = on_signal}, readiness);
    readiness->port_states =
        mirror_create(daemon_db(daemon, STATE_DB),
                      &(struct mirror_spec){states, 1, .updated = on_signal}, readiness);
    return readiness;
}

bool readiness_admit_ports(struct readiness *readiness, struct map *ports, bool has_published)
{
    bool sonic = readiness->ports_marker != NULL;
    bool created = !sonic || sonic_ports_are_created(readiness->ports_marker, 0);
    bool was_waiting = readiness->has_waiting_ports;

    readiness->has_waiting_ports = !created && !has_published;
    if (readiness->has_waiting_ports) {
        if (!was_waiting)
            log_notice("waiting for swss to create the ports");
        return false;
    }

    MAP_FOR_EACH (node, ports) {
        struct port *port = node->value;

        /* With no record of what ran before, any port may be a blocked one. So the first list has
         * them all, on the strength of the marker, which covers them all. */
        if (!port_is_running(port)) {
            port->admission = PORT_OFF;
        } else if (!sonic || !has_published ||
                   (created && sonic_port_is_ready(readiness->port_states, 0, node->key))) {
            port->admission = PORT_ADMITTED;
        } else if (port->admission == PORT_OFF) {
            log_notice("%s: DLDP will start when swss has created the port", node->key);
            port->admission = PORT_WAITING;
        }
        readiness->has_waiting_ports |= port->admission == PORT_WAITING;
    }
    return true;
}
