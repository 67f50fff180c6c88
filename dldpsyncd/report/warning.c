/* Standing problems: those of one port, and those that show only across all of them. */
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#include "common/base/log.h"
#include "dldpsyncd/syncd.h"

/* One port says nothing about the box. */
#define BOX_MIN_PORTS 2

bool warning_is_mass_failure(const struct syncd *syncd)
{
    uint64_t percent = settings_get(&syncd->global, SETTING_MASS_FAILURE_PERCENT);

    return percent && syncd->silent_count >= BOX_MIN_PORTS &&
           100 * syncd->silent_count > percent * (syncd->silent_count + syncd->two_way_count);
}

/* The port of ours whose answers arrive on 'session' instead. On a working hub that is normal. */
const struct session *warning_crossed_with(const struct session *session)
{
    if (!session->evidence.stray_echo)
        return NULL;
    FOR_EACH_SESSION (other, session->syncd) {
        if (memcmp(dldp_port_digest(other->port), session->evidence.stray_digest,
                   DLDP_DIGEST_LEN) == 0)
            return other;
    }
    return NULL;
}

/* It has had the time to hear a neighbour, and hears nothing. */
static bool hears_nothing(const struct session *session)
{
    const struct dldp_status *status = &session->status;
    const struct dldp_evidence *evidence = &session->evidence;

    if (session->link != DLDP_LINK_UP || !session->has_credentials || evidence->own_frames ||
        status->two_way)
        return false;
    if (status->falling_silent)
        return true;
    return !evidence->any_frame &&
           (status->state == DLDP_STATE_ADVERTISEMENT || status->state == DLDP_STATE_DISABLE);
}

static bool PRINTF_FORMAT(3, 4)
    warn(struct warning *warning, const char *name, const char *format, ...)
{
    va_list args;

    warning->name = name;
    va_start(args, format);
    vsnprintf(warning->detail, sizeof warning->detail, format, args);
    va_end(args);
    return true;
}

static bool warn_of_isolation(const struct box_view *box, struct warning *warning)
{
    if (box->mass_failure)
        return warn(
            warning, "mass_failure",
            "more than mass_failure_percent of the ports fell silent together; they are not "
            "being blocked. Check the punt path and the CPU");
    if (box->nothing_heard)
        return warn(warning, "nothing_heard",
                    "no port hears any DLDP frame; if the neighbors run DLDP, check the punt path "
                    "to the CPU");
    return false;
}

void warning_of_box(const struct syncd *syncd, struct warning *warning)
{
    const struct box_view *box = &syncd->box;

    *warning = (struct warning){.name = ""};
    if (!warn_of_isolation(box, warning) && box->pps_budget && box->pps_needed > box->pps_budget)
        warn(warning, "punt_budget",
             "the ports need %" PRIu64 " frames a second, and the punt path allows %" PRIu64,
             box->pps_needed, box->pps_budget);
}

/* Frames arrive, and cannot be used. */
static bool warn_of_mismatch(const struct session *session, struct warning *warning)
{
    const struct dldp_evidence *evidence = &session->evidence;
    const char *ours = setting_word(SETTING_AUTH_MODE, session->auth_mode);

    if (evidence->duplicate_identity)
        return warn(warning, "duplicate_identity", "another port uses our bridge MAC and port id");
    if (evidence->auth_mismatch && evidence->peer_auth_mode == session->auth_mode)
        return warn(warning, "auth_mismatch", "both ends use auth_mode %s, with different passkeys",
                    ours);
    if (evidence->auth_mismatch)
        return warn(warning, "auth_mismatch", "our auth_mode is %s, the neighbor's is %s", ours,
                    evidence->peer_auth_mode == DLDP_AUTH_MODE_COUNT
                        ? "unknown"
                        : setting_word(SETTING_AUTH_MODE, evidence->peer_auth_mode));
    if (evidence->peer_interval_s)
        return warn(warning, "interval_mismatch", "our interval is %u s, the neighbor's is %u s",
                    session->settings.interval_s, evidence->peer_interval_s);
    if (evidence->unverified)
        return warn(warning, "unverified_neighbor",
                    "frames with the right key arrive, but their sender does not hear us, or they "
                    "are replayed");
    return false;
}

static bool warn_of_wiring(const struct session *session, struct warning *warning)
{
    const struct session *crossed = warning_crossed_with(session);
    const struct dldp_evidence *evidence = &session->evidence;

    if (crossed)
        return warn(warning, "crossed_fibres", "answers meant for %s arrive here", crossed->name);
    if (evidence->own_frames)
        return warn(warning, "loopback", "the port hears its own frames");
    if (evidence->neighbor_limit)
        return warn(warning, "neighbor_limit", "more than %d neighbors; the rest are not monitored",
                    DLDP_NEIGHBORS_MAX);
    if (evidence->heard.known && session->status.state == DLDP_STATE_ADVERTISEMENT)
        return warn(warning, "peer_blocked", "%s keeps its end blocked; it may not be hearing us",
                    remote_text(&evidence->heard).text);
    if (evidence->one_way_neighbor)
        return warn(warning, "one_way_neighbor",
                    "one of several neighbors is one-way; the port stays up for the others");
    return false;
}

static bool warn_of_silence(const struct session *session, struct warning *warning)
{
    if (!hears_nothing(session))
        return false;
    if (session->evidence.peer_left)
        return warn(warning, "no_dldp_peer",
                    "the neighbor stopped DLDP; the link is not monitored");
    if (warn_of_isolation(&session->syncd->box, warning))
        return true;
    return session->status.state == DLDP_STATE_ADVERTISEMENT &&
           warn(warning, "no_dldp_peer", "no neighbor speaks DLDP; the link is not monitored");
}

/* The gravest first. */
static void choose_warning(const struct session *session, struct warning *warning)
{
    *warning = (struct warning){.name = ""};
    if (!session->ifindex)
        warn(warning, "no_netdev", "there is no Ethernet netdev of this name");
    else if (!session->has_credentials && mirror_is_loaded(session->syncd->secrets))
        warn(warning, "passkey_unavailable",
             "CONFIG_DB has no usable passkey, so DLDP is silent here");
    else if (session->flooded)
        warn(warning, "flood", "DLDP frames arrive faster than any neighbor would send them");
    else if (!warn_of_mismatch(session, warning) && !warn_of_wiring(session, warning) &&
             !warn_of_silence(session, warning) && session->status.damping_s)
        warn(warning, "flap_damping", "the link keeps failing, and must now stay proven for %u s",
             session->status.damping_s);
}

/* Takes fresh evidence, and returns whether it differs. */
static bool gather_evidence(struct session *session, usec_t now)
{
    bool flooded = receiver_is_flooded(session->syncd->receiver, session->ifindex);
    struct dldp_evidence evidence;

    dldp_port_get_evidence(session->port, &evidence, now);
    /* On a working hub these change with every frame, and mean nothing. */
    if (session->status.two_way) {
        memset(&evidence.heard, 0, sizeof evidence.heard);
        memset(evidence.stray_digest, 0, sizeof evidence.stray_digest);
        evidence.stray_echo = evidence.peer_left = false;
    }

    /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): libdldp zeroes the padding. */
    bool differs = memcmp(&evidence, &session->evidence, sizeof evidence) != 0;
    differs |= flooded != session->flooded;
    memcpy(&session->evidence, &evidence, sizeof evidence);
    session->flooded = flooded;
    return differs;
}

/* Chooses the port's warning, and logs it if it is new. Those of the box are logged once for all.
 */
void warning_update(struct session *session, struct warning *warning)
{
    struct warning box;

    gather_evidence(session, monotonic_now());
    choose_warning(session, warning);
    if (strcmp(warning->name, session->warning) == 0)
        return;
    session->warning = warning->name;
    warning_of_box(session->syncd, &box);
    if (*warning->name && strcmp(warning->name, box.name) != 0)
        session_log(session, LOG_WARNING, "%s: %s", warning->name, warning->detail);
}

/* Stock SONiC's policers: CoPP's default group, unless the address is that of a trap of its own. */
static uint64_t punt_budget(const struct syncd *syncd)
{
    enum { LACP_PPS = 6000, UDLD_PPS = 100, DEFAULT_PPS = 600 };
    uint64_t configured = settings_get(&syncd->global, SETTING_PUNT_BUDGET_PPS);
    uint64_t address = settings_get(&syncd->global, SETTING_DST_MAC);

    if (configured || syncd->daemon.platform != PLATFORM_SONIC)
        return configured;
    if (address == 0x0180c2000002)
        return LACP_PPS;
    return address == 0x01000ccccccc ? UDLD_PPS : DEFAULT_PPS;
}

/* Evidence fades and arrives without any change of state, so it is looked at periodically. */
void warning_survey(struct syncd *syncd)
{
    struct box_view before = syncd->box;
    struct warning old_warning;
    struct warning new_warning;
    usec_t now = monotonic_now();
    uint64_t frames_per_1000_s = 0;
    size_t deaf = 0;
    size_t hearing = 0;

    FOR_EACH_SESSION (session, syncd) {
        const struct dldp_settings *settings = &session->settings;
        bool fast = settings->extensions && settings->fast_interval_ms;

        if (gather_evidence(session, now))
            report_later(session);
        if (hears_nothing(session))
            deaf += !session->evidence.peer_left;
        else
            hearing += session->evidence.any_frame;
        frames_per_1000_s +=
            fast ? 1000000 / settings->fast_interval_ms : 1000 / settings->interval_s;
    }

    warning_of_box(syncd, &old_warning);
    syncd->box = (struct box_view){
        .nothing_heard = deaf >= BOX_MIN_PORTS && !hearing,
        .mass_failure = warning_is_mass_failure(syncd),
        .pps_needed = (frames_per_1000_s + 999) / 1000,
        .pps_budget = punt_budget(syncd),
    };
    warning_of_box(syncd, &new_warning);
    if (*new_warning.name && strcmp(new_warning.detail, old_warning.detail) != 0)
        log_message(syncd->box.mass_failure ? LOG_ERR : LOG_WARNING, "%s: %s", new_warning.name,
                    new_warning.detail);

    report_box(syncd);
    if (before.nothing_heard == syncd->box.nothing_heard &&
        before.mass_failure == syncd->box.mass_failure)
        return;
    FOR_EACH_SESSION (session, syncd)
        report_later(session);
}
