#include "dldpsyncd/ports.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/timer.h"
#include "dldpsyncd/protocols.h"

struct ports {
    struct session_tools tools;
    struct device device;
    struct box_view box;
    generation_t roster_sent;
    struct map sessions;
    struct sensor_host sensor_host;
    struct sensors *sensors;
    struct timer stop_timer;
    void (*stopped)(void *context);
    void *stopped_context;
};

/* Visits the session of 'name' if there is one, or all of them if it is NULL. */
static void visit(struct ports *ports, const char *name, void (*act)(struct session *session))
{
    struct session *session = name ? map_get(&ports->sessions, name) : NULL;

    if (session) {
        act(session);
    } else if (!name) {
        MAP_FOR_EACH (node, &ports->sessions)
            act(node->value);
    }
}

static void on_link_changed(void *ports, const char *name)
{
    visit(ports, name, session_follow_link);
}

static void on_keys_changed(void *ports, const char *name)
{
    visit(ports, name, session_follow_keys);
}

static void on_enforcement_changed(void *ports, const char *name)
{
    visit(ports, name, session_follow_enforcement);
}

static void *sensor_state(const struct sensor_host *host, const struct sensor *sensor,
                          const char *name)
{
    const struct session *session = map_get(host->ports, name);

    return session ? sensors_state(session_sensors(session), sensor) : NULL;
}

static void on_sensor_changed(const struct sensor_host *host, const char *name)
{
    session_follow_sensors(map_get(host->ports, name));
}

static void on_stop_timer(void *context)
{
    const struct ports *ports = context;

    if (ports->stopped)
        ports->stopped(ports->stopped_context);
}

void ports_watch_stops(struct ports *ports, void (*stopped)(void *context), void *context)
{
    ports->stopped = stopped;
    ports->stopped_context = context;
}

const struct map *ports_sessions(const struct ports *ports)
{
    return &ports->sessions;
}

void ports_set_box(struct ports *ports, const struct box_view *box)
{
    bool punt_changed = settings_get(&box->settings, SETTING_PUNT) !=
                        settings_get(&ports->box.settings, SETTING_PUNT);

    ports->box = *box;
    ports->box.device = &ports->device;
    ports->device.mass_failure_percent =
        (unsigned)settings_get(&box->settings, SETTING_MASS_FAILURE_PERCENT);
    if (box->roster->generation != ports->roster_sent)
        enforcement_send_roster(ports->tools.enforcement, box->roster);
    ports->roster_sent = box->roster->generation;
    report_box(ports->tools.report, &ports->box);
    if (punt_changed)
        visit(ports, NULL, session_follow_enforcement);
}

void ports_keep_withholding(struct ports *ports, const char *name)
{
    credentials_keep_withholding(ports->tools.credentials, name);
}

void ports_add(struct ports *ports, const char *name, const struct settings *settings,
               const struct saved_port *saved, const struct row *history)
{
    map_put(&ports->sessions, name, session_create(&ports->tools, name, settings, saved, history));
}

bool ports_turn_off(struct ports *ports, const char *name)
{
    struct session *session = map_get(&ports->sessions, name);

    if (session && !session_turn_off(session))
        return false;
    map_remove(&ports->sessions, name);
    log_info("%s: DLDP is off", name);
    return true;
}

void ports_suspend(struct ports *ports)
{
    visit(ports, NULL, session_suspend);
    sender_flush(ports->tools.sender);
}

static bool open_wire(struct ports *ports, struct event_base *base)
{
    struct session_tools *tools = &ports->tools;

    tools->schedule = schedule_create(base, &SESSION_SCHEDULE_OPS, tools);
    tools->links = links_create(base, on_link_changed, ports);
    if (!tools->links)
        return false;
    tools->sender = sender_create(base);
    tools->receiver = tools->sender ? receiver_create(base, &SESSION_RECEIVER_OPS) : NULL;
    tools->rtnl_worker =
        tools->receiver ? rtnl_worker_create(base, tools->links, &SESSION_RTNL_OPS) : NULL;
    if (!tools->rtnl_worker)
        log_error("cannot open a packet socket%s: %s", errno == EPERM ? " (needs CAP_NET_RAW)" : "",
                  strerror(errno));
    return tools->rtnl_worker != NULL;
}

struct ports *ports_create(struct daemon *daemon, struct report *report)
{
    struct ports *ports = xzalloc(sizeof *ports);

    ports->tools = (struct session_tools){.report = report,
                                          .device = &ports->device,
                                          .box = &ports->box,
                                          .port_stopped = &ports->stop_timer};
    ports->device.protocols = PROTOCOLS;
    timer_init(&ports->stop_timer, daemon->base, on_stop_timer, ports);
    if (!open_wire(ports, daemon->base)) {
        ports_destroy(ports);
        return NULL;
    }
    ports->tools.credentials =
        credentials_create(daemon_db(daemon, CONFIG_DB), on_keys_changed, ports);
    ports->tools.enforcement = enforcement_create(daemon, on_enforcement_changed, ports);
    ports->sensor_host = (struct sensor_host){daemon, ports->tools.links, &ports->sessions,
                                              sensor_state, on_sensor_changed};
    ports->sensors = sensors_start(&ports->sensor_host);
    return ports;
}

void ports_destroy(struct ports *ports)
{
    if (!ports)
        return;
    sensors_stop(ports->sensors);
    visit(ports, NULL, session_free);
    map_clear(&ports->sessions, NULL);
    enforcement_destroy(ports->tools.enforcement);
    credentials_destroy(ports->tools.credentials);
    schedule_destroy(ports->tools.schedule);
    rtnl_worker_destroy(ports->tools.rtnl_worker);
    links_destroy(ports->tools.links);
    receiver_destroy(ports->tools.receiver);
    sender_destroy(ports->tools.sender);
    timer_destroy(&ports->stop_timer);
    free(ports);
}
