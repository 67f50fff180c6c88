#include "dldpsyncd/spare.h"

#include <string.h>

/* Both ends know both directions, so they cannot each give up a different one of two bad links. */
static bool loses_at_most(const struct port_view *view, uint64_t percent)
{
    struct evidence evidence;

    view->ops->evidence(view, &evidence, monotonic_now());
    return evidence.quality.rx_loss_percent <= percent &&
           evidence.quality.tx_loss_percent <= percent;
}

bool is_spare_for(const struct port_view *other, const struct port_view *port, bool within_limit)
{
    const struct port_status *status = &other->status;
    const char *device = port->status.memory.neighbor.device;

    if (other == port || other->netdev != NETDEV_UP || status->state == STATE_DISABLE || !*device ||
        strcmp(status->memory.neighbor.device, device) != 0)
        return false;
    return !within_limit ||
           (status->two_way && !status->falling_silent &&
            loses_at_most(other, settings_get(&port->settings, SETTING_MAX_LOSS_PERCENT)));
}
