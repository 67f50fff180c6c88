#include "dldpsyncd/ports.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "dldpsyncd/errors/asic.h"
#include "dldpsyncd/errors/netdevs.h"

struct ports {
    struct session_tools tools;
    struct silence silence;
    struct box_view box;
    generation_t roster_sent;
    struct map sessions;
    struct netdev_errors *netdev_errors;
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

static void on_errors_counted(void *context, const char *name, const struct error_counts *counts)
{
    const struct ports *ports = context;
    struct session *session = map_get(&ports->sessions, name);

    if (session)
        session_count_errors(session, counts);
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
               const struct session_past *past)
{
    map_put(&ports->sessions, name, session_create(&ports->tools, name, settings, past));
}

void ports_turn_off(struct ports *ports, const char *name)
{
    struct session *session = map_remove(&ports->sessions, name);

    log_info("%s: DLDP is off", name);
    if (session)
        session_turn_off(session);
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
    tools->errands =
        tools->receiver ? errands_create(base, tools->links, &SESSION_ERRANDS_OPS) : NULL;
    if (!tools->errands)
        log_error("cannot open a packet socket%s: %s", errno == EPERM ? " (needs CAP_NET_RAW)" : "",
                  strerror(errno));
    return tools->errands != NULL;
}

struct ports *ports_create(struct daemon *daemon, struct report *report)
{
    struct ports *ports = xzalloc(sizeof *ports);

    ports->tools = (struct session_tools){.report = report,
                                          .silence = &ports->silence,
                                          .box = &ports->box,
                                          .sessions = &ports->sessions};
    if (!open_wire(ports, daemon->base)) {
        ports_destroy(ports);
        return NULL;
    }
    ports->tools.credentials =
        credentials_create(daemon_db(daemon, CONFIG_DB), on_keys_changed, ports);
    ports->tools.enforcement = enforcement_create(daemon, on_enforcement_changed, ports);
    if (daemon->platform == PLATFORM_SONIC)
        asic_errors_watch(daemon_db(daemon, COUNTERS_DB), &ports->sessions, on_errors_counted,
                          ports);
    else
        ports->netdev_errors = netdev_errors_create(daemon->base, ports->tools.links,
                                                    &ports->sessions, on_errors_counted, ports);
    return ports;
}

void ports_destroy(struct ports *ports)
{
    if (!ports)
        return;
    netdev_errors_destroy(ports->netdev_errors);
    visit(ports, NULL, session_free);
    map_clear(&ports->sessions, NULL);
    enforcement_destroy(ports->tools.enforcement);
    credentials_destroy(ports->tools.credentials);
    schedule_destroy(ports->tools.schedule);
    errands_destroy(ports->tools.errands);
    links_destroy(ports->tools.links);
    receiver_destroy(ports->tools.receiver);
    sender_destroy(ports->tools.sender);
    free(ports);
}
