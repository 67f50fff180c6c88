#include "dldpsyncd/report/words.h"

#include <stdio.h>

const char *state_word(enum port_state state)
{
    static const char *const words[STATE_COUNT] = {
        [STATE_INITIAL] = "initial",     [STATE_INACTIVE] = "inactive",
        [STATE_ACTIVE] = "active",       [STATE_ADVERTISEMENT] = "advertisement",
        [STATE_PROBE] = "probe",         [STATE_DISABLE] = "disable",
        [STATE_DELAYDOWN] = "delaydown",
    };
    return words[state];
}

const char *netdev_word(enum netdev_state netdev)
{
    static const char *const words[] = {
        [NETDEV_ABSENT] = "absent",
        [NETDEV_ADMIN_DOWN] = "admin_down",
        [NETDEV_NO_CARRIER] = "no_carrier",
        [NETDEV_UP] = "up",
    };
    return words[netdev];
}

struct remote_text remote_text(const struct remote *remote)
{
    struct remote_text out = {"none"};

    if (*remote->device && *remote->port)
        snprintf(out.text, sizeof out.text, "%s %s (%s port %s)", remote->host, remote->port,
                 remote->device, remote->port_id);
    else if (*remote->device)
        snprintf(out.text, sizeof out.text, "%s port %s", remote->device, remote->port_id);
    return out;
}
