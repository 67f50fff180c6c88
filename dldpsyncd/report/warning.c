#include "dldpsyncd/report/warning.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "dldpsyncd/report/words.h"

/* It has had the time to hear a neighbour, and hears nothing. */
static bool hears_nothing(const struct port_view *view, const struct evidence *evidence)
{
    const struct port_status *status = &view->status;

    if (view->netdev != NETDEV_UP || !status->has_credentials || view->muted ||
        evidence->own_frames || status->two_way)
        return false;
    if (status->falling_silent)
        return true;
    return !evidence->any_frame &&
           (status->state == STATE_ADVERTISEMENT || status->state == STATE_DISABLE);
}

void survey_add(struct survey *survey, const struct port_view *view,
                const struct evidence *evidence)
{
    uint64_t interval_ms = settings_get(&view->settings, SETTING_FAST_INTERVAL_MS);

    if (!interval_ms || !settings_get(&view->settings, SETTING_EXTENSIONS))
        interval_ms = 1000 * settings_get(&view->settings, SETTING_INTERVAL);
    survey->frames_per_1000_s += 1000000 / interval_ms;
    if (hears_nothing(view, evidence))
        survey->deaf += !evidence->peer_left;
    else
        survey->hearing += evidence->any_frame;
}

bool survey_heard_nothing(const struct survey *survey)
{
    return survey->deaf >= BOX_MIN_PORTS && !survey->hearing;
}

uint64_t survey_pps_needed(const struct survey *survey)
{
    return (survey->frames_per_1000_s + 999) / 1000;
}

/* Stock SONiC's policers: CoPP's default group, unless the address is that of a trap of its own. */
uint64_t survey_pps_budget(const struct settings *global, bool on_sonic)
{
    enum { LACP_PPS = 6000, UDLD_PPS = 100, DEFAULT_PPS = 600 };
    uint64_t configured = settings_get(global, SETTING_PUNT_BUDGET_PPS);
    uint64_t address = settings_get(global, SETTING_DST_MAC);

    if (configured || !on_sonic)
        return configured;
    if (address == 0x0180c2000002)
        return LACP_PPS;
    return address == 0x01000ccccccc ? UDLD_PPS : DEFAULT_PPS;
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

static bool warn_of_isolation(const struct survey *survey, struct warning *warning)
{
    if (survey->mass_failure)
        return warn(
            warning, "mass_failure",
            "more than mass_failure_percent of the ports fell silent together; they are not "
            "being blocked. Check the punt path and the CPU");
    if (survey_heard_nothing(survey))
        return warn(warning, "nothing_heard",
                    "no port hears any DLDP frame; if the neighbors run DLDP, check the punt path "
                    "to the CPU");
    return false;
}

void warning_of_box(const struct survey *survey, struct warning *warning)
{
    uint64_t needed = survey_pps_needed(survey);

    *warning = (struct warning){.name = ""};
    if (!warn_of_isolation(survey, warning) && survey->pps_budget && needed > survey->pps_budget)
        warn(warning, "punt_budget",
             "the ports need %" PRIu64 " frames a second, and the punt path allows %" PRIu64,
             needed, survey->pps_budget);
}

/* The fault is on this box. */
static bool warn_of_setup(const struct port_view *view, struct warning *warning)
{
    if (view->netdev == NETDEV_ABSENT)
        return warn(warning, "no_netdev",
                    "there is no Ethernet netdev of this name; an altname does not count");
    if (view->keys == KEYS_WITHHELD)
        return warn(warning, "key_withheld",
                    "the passkey was set for a digest mode, and auth_mode simple would send it in "
                    "the clear; set another");
    if (view->keys == KEYS_REFUSED)
        return warn(
            warning, "auth_refused",
            "OpenSSL's configuration refuses auth_mode %s, so DLDP is silent here",
            setting_word(SETTING_AUTH_MODE, settings_get(&view->settings, SETTING_AUTH_MODE)));
    if (view->keys == KEYS_MISSING && !view->status.has_credentials)
        return warn(warning, "passkey_unavailable",
                    "CONFIG_DB has no usable passkey, so DLDP is silent here");
    if (view->muted) {
        warning->is_routine = view->punt == PUNT_PENDING;
        return warn(warning, "no_punt",
                    "the ACL rule that passes DLDP frames to the CPU %s, so DLDP is silent here",
                    warning->is_routine ? "is not in place yet" : "could not be applied");
    }
    return false;
}

/* Frames arrive, and cannot be used. */
static bool warn_of_mismatch(const struct port_view *view, const struct evidence *evidence,
                             struct warning *warning)
{
    const char *ours = setting_word(SETTING_AUTH_MODE, view->auth_mode);

    if (evidence->flooded)
        return warn(warning, "flood",
                    "DLDP frames arrive faster than any neighbor would send them");
    if (evidence->duplicate_identity)
        return warn(warning, "duplicate_identity", "another port uses our bridge MAC and port id");
    if (evidence->peer_auth_mode && strcmp(evidence->peer_auth_mode, ours) == 0)
        return warn(warning, "auth_mismatch", "both ends use auth_mode %s, with different passkeys",
                    ours);
    if (evidence->peer_auth_mode)
        return warn(warning, "auth_mismatch", "our auth_mode is %s, the neighbor's is %s", ours,
                    evidence->peer_auth_mode);
    if (evidence->peer_interval_s)
        return warn(warning, "interval_mismatch", "our interval is %u s, the neighbor's is %u s",
                    (unsigned)settings_get(&view->settings, SETTING_INTERVAL),
                    evidence->peer_interval_s);
    if (evidence->unverified)
        return warn(warning, "unverified_neighbor",
                    "frames with the right key arrive, but their sender does not hear us, or they "
                    "are replayed");
    return false;
}

static bool warn_of_wiring(const struct port_view *view, const struct evidence *evidence,
                           const char *crossed_with, struct warning *warning)
{
    if (crossed_with)
        return warn(warning, "crossed_fibres", "answers meant for %s arrive here", crossed_with);
    if (evidence->own_frames)
        return warn(warning, "loopback", "the port hears its own frames");
    if (evidence->neighbor_limit)
        return warn(warning, "neighbor_limit", "more than %d neighbors; the rest are not monitored",
                    NEIGHBORS_MAX);
    if (*evidence->heard.device && view->status.state == STATE_ADVERTISEMENT)
        return warn(warning, "peer_blocked", "%s keeps its end blocked; it may not be hearing us",
                    remote_text(&evidence->heard).text);
    if (evidence->one_way_neighbor)
        return warn(warning, "one_way_neighbor",
                    "one of several neighbors is one-way; the port stays up for the others");
    return false;
}

static bool warn_of_silence(const struct port_view *view, const struct evidence *evidence,
                            const struct survey *survey, struct warning *warning)
{
    if (evidence->daemon_silent)
        return warn(warning, "peer_daemon_silent",
                    "only the neighbor's kernel answers; the link is still monitored");
    if (!hears_nothing(view, evidence))
        return false;
    if (evidence->peer_left)
        return warn(warning, "no_dldp_peer",
                    "the neighbor stopped DLDP; the link is not monitored");
    if (warn_of_isolation(survey, warning))
        return true;
    return view->status.state == STATE_ADVERTISEMENT &&
           warn(warning, "no_dldp_peer", "no neighbor speaks DLDP; the link is not monitored");
}

void warning_of_port(const struct port_view *view, const struct evidence *evidence,
                     const char *crossed_with, const struct survey *survey, struct warning *warning)
{
    *warning = (struct warning){.name = ""};
    if (!warn_of_setup(view, warning) && !warn_of_mismatch(view, evidence, warning) &&
        !warn_of_wiring(view, evidence, crossed_with, warning) &&
        !warn_of_silence(view, evidence, survey, warning) && view->status.damping_s)
        warn(warning, "flap_damping", "the link keeps failing, and must now stay proven for %u s",
             view->status.damping_s);
}
