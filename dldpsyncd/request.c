/* One-off requests. They are messages, not settings, so that a saved configuration cannot repeat
 * them. The format is SONiC's for notifications: ["<operation>", "<port, or empty for all>"]. */
#include <jansson.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "dldpsyncd/syncd.h"

static void clear_counters(struct session *session)
{
    dldp_port_clear_counters(session->port);
    session->send_errors = 0;
    counters_publish(session);
}

static const struct {
    const char *name;
    void (*run)(struct session *session);
} OPERATIONS[] = {{"reset", session_reset}, {"clear_counters", clear_counters}};

static bool run(struct syncd *syncd, const char *operation, const char *port)
{
    for (size_t i = 0; i < ARRAY_SIZE(OPERATIONS); i++) {
        if (strcmp(operation, OPERATIONS[i].name) != 0)
            continue;
        FOR_EACH_SESSION (session, syncd) {
            if (!*port || strcmp(port, session->name) == 0)
                OPERATIONS[i].run(session);
        }
        return !*port || map_contains(&syncd->sessions, port);
    }
    return false;
}

static void on_message(void *client, const char *channel, const char *text)
{
    json_t *request = json_loads(text, 0, NULL);
    const char *operation = NULL;
    const char *port = "";

    (void)channel;
    if (json_unpack(request, "[ss]", &operation, &port) != 0 || !run(client, operation, port))
        log_warning("ignoring the request %s; allowed: [\"reset\" or \"clear_counters\", "
                    "a DLDP port or \"\" for all]",
                    safe_text(text).text);
    json_decref(request);
}

void request_open(struct syncd *syncd)
{
    static const struct db_client_ops ops = {.message = on_message};
    struct db *db = daemon_db(&syncd->daemon, APPL_DB);

    db_subscribe(db, REQUEST_CHANNEL);
    db_add_client(db, &ops, syncd);
}
