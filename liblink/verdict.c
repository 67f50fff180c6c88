#include "liblink/verdict.h"

#include "liblink/flap-history.h"
#include "liblink/hold.h"

static void stop_protocol(struct link_port *port)
{
    port->policy.local_only = false;
    port->policy.heard_at = 0;
    port->policy.guard_held = false;
    port->policy.deferred_until = NEVER;
    if (port->policy.reason == REASON_NEIGHBOR_SILENT)
        port_observe_silence(port);
    hold_begin(port);
    port_handle(port, EVENT_DISABLE);
}

static void resume_protocol(struct link_port *port)
{
    struct policy *policy = &port->policy;

    hold_end(port);
    flap_history_forget(port);
    policy->require_at = port->now + port_seconds(port, SETTING_INITIAL_DELAY);
    policy->require_held = false;
    policy->neighbor_due_at = port->now + NEIGHBOR_GRACE;
    port_handle(port, EVENT_RELEASE);
}

void verdict_disable(struct link_port *port, enum reason reason, enum ground ground)
{
    struct policy *policy = &port->policy;
    bool local_only = ground == GROUND_SETTING && port_only_observes(port);

    if (port->handing_over || port_is_disabled(port) || (local_only && policy->reason))
        return;
    TRACE(port, "verdict: %s%s", reason_word(reason),
          local_only ? ", not told to the neighbor" : "");
    port->disables += !policy->reason;
    port->changed = true;
    policy->reason = reason;
    policy->by_setting = ground == GROUND_SETTING;
    policy->local_only = local_only;
    if (!local_only)
        stop_protocol(port);
}

void verdict_release(struct link_port *port, enum release why)
{
    struct policy *policy = &port->policy;
    bool was_disabled = port_is_disabled(port);

    if (!policy->reason)
        return;
    TRACE(port, "verdict: %s is over", reason_word(policy->reason));
    port->changed = true;
    policy->reason = REASON_NONE;
    policy->local_only = policy->by_setting = false;
    policy->release = why;
    if (was_disabled)
        resume_protocol(port);
}

void verdict_follow_mode(struct link_port *port)
{
    struct policy *policy = &port->policy;

    if (port_setting(port, SETTING_SHUTDOWN_MODE) != SHUTDOWN_HYBRID)
        hold_resume(port);
    if (!policy->by_setting || policy->local_only == port_only_observes(port))
        return;
    if (policy->local_only) {
        stop_protocol(port);
    } else {
        policy->local_only = true;
        resume_protocol(port);
    }
}

void verdict_remember(struct link_port *port, const struct neighbor *neighbor)
{
    port->policy.neighbor = neighbor->remote;
    port->policy.neighbor_had_extensions = neighbor->extensions;
}
