/* The last good entries: what runs, whatever CONFIG_DB holds just now. A zeroed struct has none. */
#ifndef DLDPMGRD_ENTRIES_H
#define DLDPMGRD_ENTRIES_H

#include "common/base/map.h"
#include "common/settings/settings.h"

/* A port whose entry has been accepted at some time. */
struct port {
    struct settings own;       /* The last good entry. */
    struct settings effective; /* The last good result of merging it with the global one. */
    unsigned derived_id;       /* 0 while it has none. Kept for as long as it is free. */
    unsigned id;
    bool is_lost; /* Redis dropped its entry, and nobody has written it again. */
    enum { PORT_OFF, PORT_WAITING, PORT_ADMITTED } admission; /* To APPL_DB. */
};

struct entries {
    bool has_global; /* Without it we have nothing to say, not even "off". */
    struct settings global;
    bool global_is_lost;
    struct map ports; /* name -> struct port */
};

static inline bool port_is_running(const struct port *port)
{
    return port->id && settings_get(&port->effective, SETTING_ADMIN_MODE);
}

#endif
