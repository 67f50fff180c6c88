#include "dldpsyncd/ports.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/redis/mirror.h"

struct ports {
    struct session_tools tools;
    struct silence silence;
    struct box_view box;
    struct mirror *enforcement;
    struct map sessions;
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

static void adopt_held_block(struct ports *ports, const char *name)
{
    if (row_is(mirror_get(ports->enforcement, 0, name), "held", "true"))
        visit(ports, name, session_adopt_block);
}

static void on_enforcement(void *ports, const struct mirror_update *update)
{
    MAP_FOR_EACH (node, &update->changed[0])
        adopt_held_block(ports, node->key);
}

const struct map *ports_sessions(const struct ports *ports)
{
    return &ports->sessions;
}

void ports_set_box(struct ports *ports, const struct box_view *box)
{
    ports->box = *box;
    report_box(ports->tools.report, &ports->box);
}

void ports_add(struct ports *ports, const char *name, const struct settings *settings,
               const struct session_past *past)
{
    map_put(&ports->sessions, name, session_create(&ports->tools, name, settings, past));
    adopt_held_block(ports, name);
}

void ports_turn_off(struct ports *ports, const char *name)
{
    log_info("%s: DLDP is off", name);
    session_turn_off(map_remove(&ports->sessions, name));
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
    tools->sender = sender_create(base);
    tools->receiver = tools->sender ? receiver_create(base, &SESSION_RECEIVER_OPS) : NULL;
    if (!tools->receiver) {
        log_error("cannot open a packet socket%s: %s", errno == EPERM ? " (needs CAP_NET_RAW)" : "",
                  strerror(errno));
        return false;
    }
    tools->links = links_create(base, on_link_changed, ports);
    return tools->links != NULL;
}

struct ports *ports_create(struct daemon *daemon, struct report *report)
{
    static const struct mirror_table enforcement[] = {{STATE_ENFORCE_TABLE, "*"}};
    struct ports *ports = xzalloc(sizeof *ports);

    ports->tools =
        (struct session_tools){.report = report, .silence = &ports->silence, .box = &ports->box};
    if (!open_wire(ports, daemon->base)) {
        ports_destroy(ports);
        return NULL;
    }
    ports->tools.credentials =
        credentials_create(daemon_db(daemon, CONFIG_DB), on_keys_changed, ports);
    ports->enforcement =
        mirror_create(daemon_db(daemon, STATE_DB),
                      &(struct mirror_spec){enforcement, 1, .updated = on_enforcement}, ports);
    return ports;
}

void ports_destroy(struct ports *ports)
{
    if (!ports)
        return;
    visit(ports, NULL, session_free);
    map_clear(&ports->sessions, NULL);
    credentials_destroy(ports->tools.credentials);
    schedule_destroy(ports->tools.schedule);
    links_destroy(ports->tools.links);
    receiver_destroy(ports->tools.receiver);
    sender_destroy(ports->tools.sender);
    free(ports);
}
