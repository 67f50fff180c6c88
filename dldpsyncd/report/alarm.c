/* A port's transitions, for the log and the history. */
#include <stdarg.h>

#include "common/base/log.h"
#include "dldpsyncd/syncd.h"

/* The wire can make a port change as often as it likes; the log must not follow. */
#define LOG_SPACING (10 * SECOND)
#define LOG_BURST 20

void session_log(struct session *session, int priority, const char *format, ...)
{
    char text[512];
    char skipped[48] = "";
    va_list args;

    if (!rate_allows(&session->log_debt, LOG_SPACING, LOG_BURST, monotonic_now())) {
        session->logs_suppressed++;
        return;
    }
    if (session->logs_suppressed)
        snprintf(skipped, sizeof skipped, " (%u earlier lines left out)", session->logs_suppressed);
    session->logs_suppressed = 0;

    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    log_message(priority, "%s: %s%s", session->name, text, skipped);
}

/* "spine1 Ethernet12 (02:00:00:00:00:01 port 13)", or as much of it as is known. */
struct remote_text remote_text(const struct dldp_remote *remote)
{
    struct mac_text mac = mac_text(remote->identity.bridge_mac);
    struct remote_text out = {"none"};

    if (remote->known && *remote->names.port)
        snprintf(out.text, sizeof out.text, "%s %s (%s port %u)", remote->names.host,
                 remote->names.port, mac.text, remote->identity.port_id);
    else if (remote->known)
        snprintf(out.text, sizeof out.text, "%s port %u", mac.text, remote->identity.port_id);
    return out;
}

static void log_disabled(struct session *session)
{
    static const char *const explanations[DLDP_REASON_COUNT] = {
        [DLDP_REASON_NO_ECHO] = "we hear the neighbor, but it does not hear us",
        [DLDP_REASON_NEIGHBOR_SILENT] = "the neighbor fell silent and answered no probe",
        [DLDP_REASON_PEER_DISABLED] = "the neighbor found the link one-way",
        [DLDP_REASON_PEER_LINK_DOWN] = "the neighbor lost its signal",
        [DLDP_REASON_LOOPBACK] = "the port hears its own frames",
        [DLDP_REASON_NO_NEIGHBOR] = "require_neighbor is on, and there is no two-way neighbor",
        [DLDP_REASON_RESTORED] = "the port was found blocked, and the record of why is gone",
    };
    const struct dldp_status *status = &session->status;
    const char *action = "port blocked until the link is proven two-way";

    if (!status->blocked)
        action = "port NOT blocked (shutdown_mode manual): shut it down yourself";
    else if (status->verdict.awaits_operator)
        action = "port blocked until an operator shuts it down and starts it up";
    session_log(session, LOG_ERR, "one-way link: neighbor %s, reason %s (%s); %s",
                remote_text(&status->verdict.neighbor).text,
                dldp_reason_name(status->verdict.reason), explanations[status->verdict.reason],
                action);
}

static void log_released(struct session *session, const struct dldp_status *before, usec_t down_for)
{
    const char *cause = "the link is two-way again";

    if (session->resetting)
        cause = "reset by an operator";
    else if (session->status.state == DLDP_STATE_INITIAL)
        cause = "DLDP was turned off";
    session_log(session, LOG_NOTICE, "%s: neighbor %s, after %.1f s of %s; %s", cause,
                remote_text(&before->verdict.neighbor).text, (double)down_for / SECOND,
                dldp_reason_name(before->verdict.reason),
                before->blocked ? "port released" : "alarm cleared");
}

static bool is_down(enum dldp_state state)
{
    return state == DLDP_STATE_DISABLE || state == DLDP_STATE_DELAYDOWN ||
           state == DLDP_STATE_INACTIVE;
}

/* Why the state changed, or NULL for the routine steps between Active, Probe and Advertisement. */
static const char *transition_reason(const struct session *session, enum dldp_state from)
{
    enum dldp_state to = session->status.state;

    if (to == DLDP_STATE_DISABLE)
        return dldp_reason_name(session->status.verdict.reason);
    if (to == DLDP_STATE_INITIAL)
        return "stopped";
    if (from == DLDP_STATE_INITIAL)
        return "started";
    if (from == DLDP_STATE_DISABLE)
        return session->resetting ? "reset" : "recovered";
    if (is_down(to))
        return "link_down";
    return is_down(from) ? "link_up" : NULL;
}

void alarm_on_change(struct session *session, const struct dldp_status *before)
{
    const struct dldp_status *status = &session->status;

    if (status->state == before->state) {
        if (status->blocked != before->blocked)
            log_disabled(session); /* shutdown_mode changed under it. */
        return;
    }

    usec_t down_for =
        is_down(before->state) && !is_down(status->state) ? status->since - session->down_since : 0;
    session->since = status->since;
    if (!is_down(before->state))
        session->down_since = status->since;

    if (status->state == DLDP_STATE_DISABLE)
        log_disabled(session);
    else if (before->state == DLDP_STATE_DISABLE)
        log_released(session, before, down_for);

    const char *reason = transition_reason(session, before->state);
    if (!reason)
        return;
    history_add(&session->history,
                &(struct transition){status->since + session->syncd->wall_offset, before->state,
                                     status->state, reason, down_for});
    session->history_changed = true;
}
