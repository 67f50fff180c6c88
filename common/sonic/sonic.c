#include "common/sonic/sonic.h"

bool sonic_config_is_loaded(const struct mirror *config, size_t table)
{
    return row_is(mirror_get(config, table, ""), "value", "1");
}

bool sonic_ports_are_created(const struct mirror *appl, size_t table)
{
    return mirror_get(appl, table, "PortInitDone") != NULL;
}

bool sonic_port_is_ready(const struct mirror *state, size_t table, const char *port)
{
    /* Other programs write to this hash too, so its existence proves nothing. */
    return row_is(mirror_get(state, table, port), "state", "ok");
}
