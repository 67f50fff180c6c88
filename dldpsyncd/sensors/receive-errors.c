#include "dldpsyncd/sensors/receive-errors.h"

#include "dldpsyncd/sensors/asic.h"
#include "dldpsyncd/sensors/netdevs.h"

struct port {
    struct error_ratio ratio;
    uint32_t ppm;
    bool up;
};

static void on_counted(void *context, const char *name, const struct error_counts *counts)
{
    const struct sensor_host *host = context;
    struct port *port = host->state_of(host, &RECEIVE_ERRORS_SENSOR, name);

    if (!port || !port->up)
        return;

    uint32_t ppm = error_ratio_add(&port->ratio, counts, monotonic_now());
    if (ppm != port->ppm) {
        port->ppm = ppm;
        host->changed(host, name);
    }
}

static void *start(const struct sensor_host *host)
{
    void *context = (void *)host;

    if (host->daemon->platform != PLATFORM_SONIC)
        return netdev_errors_create(host->daemon->base, host->links, host->ports, on_counted,
                                    context);
    asic_errors_watch(daemon_db(host->daemon, COUNTERS_DB), host->ports, on_counted, context);
    return NULL;
}

static void stop(void *source)
{
    netdev_errors_destroy(source);
}

static void follow_link(void *state, const struct link *link, usec_t now)
{
    struct port *port = state;
    bool up = link && link->admin_up && link->carrier;

    if (up == port->up)
        return;
    *port = (struct port){.up = up};
    error_ratio_restart(&port->ratio, now);
}

static void read_port(const void *state, struct readings *readings, usec_t now)
{
    (void)now;
    readings->error_ppm = ((const struct port *)state)->ppm;
}

const struct sensor RECEIVE_ERRORS_SENSOR = {sizeof(struct port), start, stop, follow_link,
                                             read_port};
