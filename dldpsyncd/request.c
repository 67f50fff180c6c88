#include "dldpsyncd/request.h"

#include <jansson.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/tables.h"

static const struct {
    const char *name;
    void (*run)(struct session *session);
} OPERATIONS[] = {
    {"reset", session_reset},
    {"clear_counters", session_clear_counters},
    {"debug_on", session_start_debug},
    {"debug_off", session_stop_debug},
};

static bool run(const struct ports *ports, const char *operation, const char *port)
{
    for (size_t i = 0; i < ARRAY_SIZE(OPERATIONS); i++) {
        if (strcmp(operation, OPERATIONS[i].name) != 0)
            continue;
        MAP_FOR_EACH (node, ports_sessions(ports)) {
            if (!*port || strcmp(port, node->key) == 0)
                OPERATIONS[i].run(node->value);
        }
        return !*port || map_contains(ports_sessions(ports), port);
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
        log_warning("ignoring the request %s; allowed: [\"reset\", \"clear_counters\", "
                    "\"debug_on\" or \"debug_off\", a DLDP port or \"\" for all]",
                    safe_text(text).text);
    json_decref(request);
}

void request_listen(struct db *appl_db, struct ports *ports)
{
    static const struct db_client_ops ops = {.message = on_message};

    db_subscribe(appl_db, REQUEST_CHANNEL);
    db_add_client(appl_db, &ops, ports);
}
