#include "dldpsyncd/report/warning.h"

#include <inttypes.h>
#include <string.h>

#include "dldpsyncd/report/quality.h"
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
    if (view->status.memory.protocol == PROTOCOL_UDLD)
        survey->udld_ports++;
    else
        survey->frames_per_1000_s += 1000000 / interval_ms;
    survey->measured += evidence->quality.measured;
    survey->lossy += evidence->quality.rx_loss_percent != 0;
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
void survey_set_budgets(struct survey *survey, const struct settings *global, bool on_sonic)
{
    enum { LACP_PPS = 6000, UDLD_PPS = 100, DEFAULT_PPS = 600 };
    uint64_t configured = settings_get(global, SETTING_PUNT_BUDGET_PPS);
    uint64_t address = settings_get(global, SETTING_DST_MAC);

    survey->pps_budget = survey->udld_pps_budget = configured;
    if (configured || !on_sonic)
        return;
    survey->udld_pps_budget = UDLD_PPS;
    if (address == 0x0180c2000002)
        survey->pps_budget = LACP_PPS;
    else
        survey->pps_budget = address == 0x01000ccccccc ? UDLD_PPS : DEFAULT_PPS;
}

/* Strands fail one by one, and a policer drops from all of them alike. */
bool survey_suspects_policer(const struct survey *survey)
{
    return survey->pps_budget &&
           (survey_pps_needed(survey) > survey->pps_budget ||
            (survey->lossy >= BOX_MIN_PORTS && 2 * survey->lossy > survey->measured));
}

static void warn_of_isolation(const struct survey *survey, struct warnings *found)
{
    if (survey->mass_failure)
        warn(found, "mass_failure",
             "more than mass_failure_percent of the ports fell silent together; they are not "
             "being blocked. Check the punt path and the CPU");
    else if (survey_heard_nothing(survey))
        warn(found, "nothing_heard",
             "no port hears any DLDP frame; if the neighbors run DLDP, check the punt path "
             "to the CPU");
}

void warnings_of_box(const struct survey *survey, struct warnings *found)
{
    uint64_t needed = survey_pps_needed(survey);

    found->count = 0;
    warn_of_isolation(survey, found);
    if (survey->pps_budget && needed > survey->pps_budget)
        warn(found, "punt_budget",
             "the ports need %" PRIu64 " frames a second, and the punt path allows %" PRIu64,
             needed, survey->pps_budget);
    else if (survey->udld_pps_budget && survey->udld_ports > survey->udld_pps_budget)
        warn(found, "punt_budget",
             "the UDLD ports need %" PRIu64 " frames a second when they come up together, and "
             "their trap allows %" PRIu64,
             survey->udld_ports, survey->udld_pps_budget);
}

/* The fault is on this box. */
static void warn_of_setup(const struct port_view *view, struct warnings *found)
{
    if (view->netdev == NETDEV_ABSENT)
        warn(found, "no_netdev",
             "there is no Ethernet netdev of this name; an altname does not count");
    if (view->keys == KEYS_WITHHELD)
        warn(found, "key_withheld",
             "the passkey was set for a digest mode, and auth_mode simple would send it in "
             "the clear; set another");
    if (view->keys == KEYS_REFUSED)
        warn(found, "auth_refused",
             "OpenSSL's configuration refuses auth_mode %s, so DLDP is silent here",
             setting_word(SETTING_AUTH_MODE, settings_get(&view->settings, SETTING_AUTH_MODE)));
    if (view->keys == KEYS_MISSING && !view->status.has_credentials)
        warn(found, "passkey_unavailable",
             "CONFIG_DB has no usable passkey, so DLDP is silent here");
    if (view->muted) {
        bool is_routine = view->punt != PUNT_REFUSED;

        warn(found, "no_punt",
             "the ACL rule that passes DLDP frames to the CPU %s, so DLDP is silent here",
             is_routine ? "is not in place yet" : "could not be applied")
            ->is_routine = is_routine;
    }
}

/* Frames arrive, and cannot be used. */
static void warn_of_mismatch(const struct port_view *view, const struct evidence *evidence,
                             struct warnings *found)
{
    const char *ours = setting_word(SETTING_AUTH_MODE, view->auth_mode);

    if (evidence->flooded)
        warn(found, "flood", "DLDP frames arrive faster than any neighbor would send them");
    if (evidence->duplicate_identity)
        warn(found, "duplicate_identity", "another port uses our bridge MAC and port id");
    if (evidence->peer_auth_mode && strcmp(evidence->peer_auth_mode, ours) == 0)
        warn(found, "auth_mismatch", "both ends use auth_mode %s, with different passkeys", ours);
    else if (evidence->peer_auth_mode)
        warn(found, "auth_mismatch", "our auth_mode is %s, the neighbor's is %s", ours,
             evidence->peer_auth_mode);
    if (evidence->peer_interval_s)
        warn(found, "interval_mismatch", "our interval is %u s, the neighbor's is %u s",
             (unsigned)settings_get(&view->settings, SETTING_INTERVAL), evidence->peer_interval_s);
    if (evidence->unverified)
        warn(found, "unverified_neighbor",
             "frames with the right key arrive, but their sender does not hear us, or they "
             "are replayed");
}

static void warn_of_wiring(const struct port_view *view, const struct evidence *evidence,
                           const char *crossed_with, struct warnings *found)
{
    if (crossed_with)
        warn(found, "crossed_fibres", "answers meant for %s arrive here", crossed_with);
    if (evidence->own_frames)
        warn(found, "loopback", "the port hears its own frames");
    if (evidence->neighbor_limit)
        warn(found, "neighbor_limit", "more than %d neighbors%s; the rest are not monitored",
             NEIGHBORS_MAX,
             view->status.memory.protocol == PROTOCOL_UDLD ? ", or than a frame can list" : "");
    if (*evidence->heard.device && view->status.state == STATE_ADVERTISEMENT)
        warn(found, "peer_blocked", "%s keeps its end blocked; it may not be hearing us",
             remote_text(&evidence->heard).text);
    if (evidence->one_way_neighbor)
        warn(found, "one_way_neighbor",
             "one of several neighbors is one-way; the port stays up for the others");
}

/* With `auto` there is nothing to say while DLDP works. */
static void warn_of_protocol(const struct port_view *view, struct warnings *found)
{
    uint64_t protocol = settings_get(&view->settings, SETTING_PROTOCOL);

    if (protocol == PROTOCOL_DLDP || settings_protocols(&view->settings) != PROTOCOLS_DEFAULT ||
        (protocol == PROTOCOL_AUTO && (view->status.two_way || view->netdev != NETDEV_UP)))
        return;
    warn(found, "udld_refused",
         "UDLD cannot authenticate, so with auth_mode %s the port speaks only DLDP",
         setting_word(SETTING_AUTH_MODE, settings_get(&view->settings, SETTING_AUTH_MODE)));
}

static void warn_of_silence(const struct port_view *view, const struct evidence *evidence,
                            const struct survey *survey, struct warnings *found)
{
    static const char *const spoken[] = {
        [PROTOCOL_DLDP] = "DLDP", [PROTOCOL_UDLD] = "UDLD", [PROTOCOL_AUTO] = "DLDP or UDLD"};
    const char *protocols = spoken[settings_get(&view->settings, SETTING_PROTOCOL)];

    if (evidence->daemon_silent)
        warn(found, "peer_daemon_silent",
             "only the neighbor's kernel answers; the link is still monitored");
    if (!hears_nothing(view, evidence))
        return;
    if (evidence->peer_left)
        warn(found, "no_dldp_peer", "the neighbor stopped %s; the link is not monitored",
             protocols);
    else if (survey->mass_failure || survey_heard_nothing(survey))
        warn_of_isolation(survey, found);
    else if (view->status.state == STATE_ADVERTISEMENT)
        warn(found, "no_dldp_peer", "no neighbor speaks %s; the link is not monitored", protocols);
}

void warnings_of_port(const struct port_view *view, const struct evidence *evidence,
                      const char *crossed_with, const struct survey *survey, struct warnings *found)
{
    found->count = 0;
    warn_of_setup(view, found);
    warn_of_mismatch(view, evidence, found);
    warn_of_wiring(view, evidence, crossed_with, found);
    warn_of_protocol(view, found);
    quality_warn(view, &evidence->quality, survey_suspects_policer(survey), found);
    if (evidence->carrier_losses)
        warn(found, "flapping", "the carrier was lost %u times, each within a minute of the last",
             evidence->carrier_losses);
    warn_of_silence(view, evidence, survey, found);
    if (view->status.damping_s)
        warn(found, "flap_damping", "the link keeps failing, and must now stay proven for %u s",
             view->status.damping_s);
}
