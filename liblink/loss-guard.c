#include "liblink/loss-guard.h"

#include "liblink/device.h"
#include "liblink/hold.h"
#include "liblink/verdict.h"

/* Each review looks through all the ports. */
#define REVIEW_PERIOD SECOND

/* Neither hybrid mode nor flap damping may keep a link that we have no more cause to give up, or
 * that we never had: the far end's hold then lasts for as long as the far end says. */
void loss_guard_review(struct link_port *port)
{
    struct hold *hold = &port->hold;

    if (port->policy.reason != REASON_LOSSY)
        return;
    if (port->now >= hold->loss_review_at) {
        hold->loss_review_at = port->now + REVIEW_PERIOD;
        hold->loss_affordable =
            port_setting(port, SETTING_MAX_LOSS_PERCENT) && device_has_redundant_link(port);
    }
    if (port->policy.local_only && !(hold->loss_affordable && hold->loss_suspected))
        verdict_release(port, hold->loss_affordable ? RELEASE_PROVEN : RELEASE_CAUSE_GONE);
    else if (!hold->loss_affordable)
        hold_lift(port);
}

usec_t loss_guard_wake_time(const struct link_port *port)
{
    return port->policy.reason == REASON_LOSSY && port->hold.loss_affordable
               ? port->hold.loss_review_at
               : NEVER;
}

/* The other ports may have yet to start, so the first review waits. */
void loss_guard_restore(struct link_port *port)
{
    port->hold.loss_affordable = port_setting(port, SETTING_MAX_LOSS_PERCENT);
    port->hold.loss_review_at = port->now + REVIEW_PERIOD;
}

static bool must_give_up(struct link_port *port, const struct loss_facts *facts)
{
    if (!facts->measured || !facts->excessive || !facts->neighbor->confirmed ||
        !port_setting(port, SETTING_MAX_LOSS_PERCENT) || port->now < port->hold.loss_review_at)
        return false;
    port->hold.loss_review_at = port->now + REVIEW_PERIOD;
    return device_has_link_to_take_over(port);
}

static void disable(struct link_port *port, const struct neighbor *neighbor, enum ground ground)
{
    struct hold *hold = &port->hold;

    hold->loss_suspected = hold->loss_affordable = ground == GROUND_SETTING;
    if (ground != GROUND_SETTING)
        hold->loss_review_at = port->now;
    verdict_remember(port, neighbor);
    verdict_disable(port, REASON_LOSSY, ground);
}

void loss_guard_report(struct link_port *port, const struct loss_facts *facts)
{
    struct hold *hold = &port->hold;

    if (port_is_running(port) && facts->measured && facts->far_end_holds) {
        disable(port, facts->neighbor, GROUND_LINK);
    } else if (port->policy.reason == REASON_LOSSY) {
        /* A neighbour that cannot measure could never show the link clean. It is waited for only as
         * long as one that can might need to say so. */
        if (facts->measured || facts->neighbor_is_new)
            hold->loss_measured_at = port->now;
        hold->loss_suspected =
            facts->measured ? !facts->clean : port->now - hold->loss_measured_at < LOSS_CLEAN_TIME;
    } else if (!port->policy.reason && must_give_up(port, facts)) {
        disable(port, facts->neighbor, GROUND_SETTING);
    }
    loss_guard_review(port);
}
