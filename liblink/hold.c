#include "liblink/hold.h"

/* Flap damping doubles with each failure up to this many times, and forgives a link that stays up
 * for this long. */
#define DAMPING_DOUBLINGS_MAX 6
#define DAMPING_FORGIVEN_AFTER (1800 * SECOND)

/* A port that only observes is not damped: the hold would keep its neighbour blocked. */
unsigned hold_damping_s(const struct link_port *port)
{
    const struct hold *hold = &port->hold;

    if (!port_is_disabled(port) || port_only_observes(port) || hold->lifted || hold->flaps < 2)
        return 0;
    return port_setting(port, SETTING_FLAP_DAMPING)
           << earlier(hold->flaps - 2, DAMPING_DOUBLINGS_MAX);
}

bool hold_is_for_loss(const struct link_port *port)
{
    return port->policy.reason == REASON_LOSSY && port->hold.loss_affordable &&
           (port->hold.loss_suspected || port->hold.awaits_operator) && !port_only_observes(port);
}

bool hold_has_proof(const struct link_port *port)
{
    return port->now < port->hold.proof_until;
}

usec_t hold_time_left(const struct link_port *port)
{
    usec_t needed = hold_damping_s(port) * SECOND;

    if (hold_is_for_loss(port))
        return later(needed, LOSS_CLEAN_TIME);
    if (!hold_has_proof(port))
        return needed;
    return later(0, port->hold.proof_since + needed - port->now);
}

void hold_begin(struct link_port *port)
{
    struct hold *hold = &port->hold;

    if (port->now - hold->released_at >= DAMPING_FORGIVEN_AFTER)
        hold->flaps = 0;
    if (port_setting(port, SETTING_FLAP_DAMPING) && hold->flaps < 2 + DAMPING_DOUBLINGS_MAX)
        hold->flaps++;
    hold->awaits_operator = port_setting(port, SETTING_SHUTDOWN_MODE) == SHUTDOWN_HYBRID;
    hold->lifted = false;
    hold->proof_until = 0;
}

void hold_end(struct link_port *port)
{
    port->hold.awaits_operator = false;
    port->hold.released_at = port->now;
    port->hold.proof_until = 0;
}

void hold_resume(struct link_port *port)
{
    if (!port->hold.awaits_operator)
        return;
    TRACE(port, "no longer waits for the operator");
    port->hold.awaits_operator = false;
    port->changed = true;
    port_handle(port, EVENT_RESUME);
}

void hold_lift(struct link_port *port)
{
    port_note_change(port, hold_damping_s(port));
    port->hold.lifted = true;
    hold_resume(port);
}

void hold_note_proof(struct link_port *port, usec_t until)
{
    if (!hold_has_proof(port))
        port->hold.proof_since = port->now;
    port->hold.proof_until = until;
}

/* Time in which we did not run is not proof. */
void hold_postpone(struct link_port *port, usec_t delay)
{
    struct hold *hold = &port->hold;

    if (hold->proof_until) {
        hold->proof_since += delay;
        postpone(&hold->proof_until, delay);
    }
    hold->loss_measured_at += delay;
}
