#include "dldpsyncd/report/warnings.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>

#include "dldpsyncd/report/quality.h"

static unsigned setting(const struct facts *facts, enum setting name)
{
    return (unsigned)settings_get(facts->view->settings, name);
}

static const char *configured_auth_mode(const struct facts *facts)
{
    return setting_word(SETTING_AUTH_MODE, setting(facts, SETTING_AUTH_MODE));
}

/* The fault is on this box. */

static bool no_netdev(const struct facts *facts, struct warning *warning)
{
    return facts->view->netdev == NETDEV_ABSENT &&
           warning_say(warning,
                       "there is no Ethernet netdev of this name; an altname does not count");
}

static bool key_withheld(const struct facts *facts, struct warning *warning)
{
    return facts->view->keys == KEYS_WITHHELD &&
           warning_say(warning, "the passkey was set for a digest mode, and auth_mode simple would "
                                "send it in the clear; set another");
}

static bool auth_refused(const struct facts *facts, struct warning *warning)
{
    return facts->view->keys == KEYS_REFUSED &&
           warning_say(warning,
                       "OpenSSL's configuration refuses auth_mode %s, so DLDP is silent here",
                       configured_auth_mode(facts));
}

static bool passkey_unavailable(const struct facts *facts, struct warning *warning)
{
    return facts->view->keys == KEYS_MISSING && !facts->view->status->has_keys &&
           warning_say(warning, "CONFIG_DB has no usable passkey, so DLDP is silent here");
}

static bool no_punt(const struct facts *facts, struct warning *warning)
{
    bool is_routine = facts->view->punt != PUNT_REFUSED;

    if (is_routine)
        warning->priority = LOG_DEBUG;
    return facts->view->status->muted &&
           warning_say(warning,
                       "the ACL rule that passes DLDP frames to the CPU %s, so DLDP is silent here",
                       is_routine ? "is not in place yet" : "could not be applied");
}

/* Frames arrive, and cannot be used. */

static bool auth_mismatch(const struct facts *facts, struct warning *warning)
{
    const char *ours = setting_word(SETTING_AUTH_MODE, facts->view->auth_mode);
    const char *theirs = facts->diag->peer_auth_mode;

    if (theirs && strcmp(theirs, ours) == 0)
        return warning_say(warning, "both ends use auth_mode %s, with different passkeys", ours);
    return theirs &&
           warning_say(warning, "our auth_mode is %s, the neighbor's is %s", ours, theirs);
}

static bool interval_mismatch(const struct facts *facts, struct warning *warning)
{
    return facts->diag->peer_interval_s &&
           warning_say(warning, "our interval is %u s, the neighbor's is %u s",
                       setting(facts, SETTING_INTERVAL), facts->diag->peer_interval_s);
}

/* The wiring. */

static bool crossed_fibres(const struct facts *facts, struct warning *warning)
{
    return facts->crossed_with &&
           warning_say(warning, "answers meant for %s arrive here", facts->crossed_with);
}

static bool neighbor_limit(const struct facts *facts, struct warning *warning)
{
    return diag_has(facts->diag, SEEN_NEIGHBOR_LIMIT) &&
           warning_say(
               warning, "more than %d neighbors%s; the rest are not monitored", NEIGHBORS_MAX,
               facts->view->status->protocol == PROTOCOL_UDLD ? ", or than a frame can list" : "");
}

static bool peer_blocked(const struct facts *facts, struct warning *warning)
{
    return *facts->diag->heard.device && facts->view->status->state == STATE_ADVERTISEMENT &&
           warning_say(warning, "%s keeps its end blocked; it may not be hearing us",
                       remote_text(&facts->diag->heard).text);
}

/* With `auto` there is nothing to say while DLDP works. */
static bool udld_refused(const struct facts *facts, struct warning *warning)
{
    const struct port_view *view = facts->view;
    unsigned protocol = setting(facts, SETTING_PROTOCOL);

    if (protocol == PROTOCOL_DLDP || settings_protocols(view->settings) != PROTOCOLS_DEFAULT ||
        (protocol == PROTOCOL_AUTO && (view->status->two_way || view->netdev != NETDEV_UP)))
        return false;
    return warning_say(warning,
                       "UDLD cannot authenticate, so with auth_mode %s the port speaks only DLDP",
                       configured_auth_mode(facts));
}

static bool flapping(const struct facts *facts, struct warning *warning)
{
    unsigned losses = facts->diag->readings.carrier_losses;

    return losses &&
           warning_say(warning, "the carrier was lost %u times, each within a minute of the last",
                       losses);
}

/* Silence. */

/* A problem of the box is a port's too, if that hears nothing and was told no goodbye. */
static bool shares_isolation(const struct facts *facts)
{
    return !facts->view ||
           (hears_nothing(facts->view, facts->diag) && !diag_has(facts->diag, SEEN_GOODBYE));
}

static bool mass_failure(const struct facts *facts, struct warning *warning)
{
    return facts->survey->mass_failure && shares_isolation(facts) &&
           warning_say(warning, "more than mass_failure_percent of the ports fell silent together; "
                                "they are not being blocked. Check the punt path and the CPU");
}

static bool nothing_heard(const struct facts *facts, struct warning *warning)
{
    return !facts->survey->mass_failure && survey_heard_nothing(facts->survey) &&
           shares_isolation(facts) &&
           warning_say(warning, "no port hears any DLDP frame; if the neighbors run DLDP, check "
                                "the punt path to the CPU");
}

static bool no_dldp_peer(const struct facts *facts, struct warning *warning)
{
    static const char *const spoken[] = {
        [PROTOCOL_DLDP] = "DLDP", [PROTOCOL_UDLD] = "UDLD", [PROTOCOL_AUTO] = "DLDP or UDLD"};
    const char *protocols = spoken[setting(facts, SETTING_PROTOCOL)];

    if (!hears_nothing(facts->view, facts->diag))
        return false;
    if (diag_has(facts->diag, SEEN_GOODBYE))
        return warning_say(warning, "the neighbor stopped %s; the link is not monitored",
                           protocols);
    return !facts->survey->mass_failure && !survey_heard_nothing(facts->survey) &&
           facts->view->status->state == STATE_ADVERTISEMENT &&
           warning_say(warning, "no neighbor speaks %s; the link is not monitored", protocols);
}

static bool flap_damping(const struct facts *facts, struct warning *warning)
{
    unsigned damping_s = facts->view->status->damping_s;

    return damping_s &&
           warning_say(warning, "the link keeps failing, and must now stay proven for %u s",
                       damping_s);
}

static bool punt_budget(const struct facts *facts, struct warning *warning)
{
    const struct survey *survey = facts->survey;
    uint64_t needed = survey_pps_needed(survey);

    if (survey->pps_budget && needed > survey->pps_budget)
        return warning_say(warning,
                           "the ports need %" PRIu64
                           " frames a second, and the punt path allows %" PRIu64,
                           needed, survey->pps_budget);
    return survey->udld_pps_budget && survey->udld_ports > survey->udld_pps_budget &&
           warning_say(warning,
                       "the UDLD ports need %" PRIu64 " frames a second when they come up "
                       "together, and their trap allows %" PRIu64,
                       survey->udld_ports, survey->udld_pps_budget);
}

enum { PORT = 1, BOX = 2 };

/* The gravest first. A warning has a function that finds and describes it; or else it stands for as
 * long as an observation does, with a fixed text. */
static const struct rule {
    const char *name;
    unsigned scopes;
    int priority;
    bool (*describe)(const struct facts *facts, struct warning *warning);
    enum observation seen;
    const char *text;
} RULES[] = {
    {"no_netdev", PORT, LOG_WARNING, no_netdev},
    {"key_withheld", PORT, LOG_WARNING, key_withheld},
    {"auth_refused", PORT, LOG_WARNING, auth_refused},
    {"passkey_unavailable", PORT, LOG_WARNING, passkey_unavailable},
    {"no_punt", PORT, LOG_WARNING, no_punt},
    {"flood", PORT, LOG_WARNING, NULL, SEEN_FLOOD,
     "DLDP frames arrive faster than any neighbor would send them"},
    {"duplicate_identity", PORT, LOG_WARNING, NULL, SEEN_DUPLICATE_IDENTITY,
     "another port uses our bridge MAC and port id"},
    {"auth_mismatch", PORT, LOG_WARNING, auth_mismatch},
    {"interval_mismatch", PORT, LOG_WARNING, interval_mismatch},
    {"unverified_neighbor", PORT, LOG_WARNING, NULL, SEEN_UNVERIFIED,
     "frames with the right key arrive, but their sender does not hear us, or they are replayed"},
    {"crossed_fibres", PORT, LOG_WARNING, crossed_fibres},
    {"loopback", PORT, LOG_WARNING, NULL, SEEN_OWN_FRAME, "the port hears its own frames"},
    {"neighbor_limit", PORT, LOG_WARNING, neighbor_limit},
    {"peer_blocked", PORT, LOG_WARNING, peer_blocked},
    {"one_way_neighbor", PORT, LOG_WARNING, NULL, SEEN_ONE_WAY_NEIGHBOR,
     "one of several neighbors is one-way; the port stays up for the others"},
    {"udld_refused", PORT, LOG_WARNING, udld_refused},
    {"lossy_rx", PORT, LOG_WARNING, describe_lossy_rx},
    {"lossy_tx", PORT, LOG_WARNING, describe_lossy_tx},
    {"receive_errors", PORT, LOG_WARNING, describe_receive_errors},
    {"large_frames_lost", PORT, LOG_WARNING, describe_large_frames_lost},
    {"flapping", PORT, LOG_WARNING, flapping},
    {"peer_daemon_silent", PORT, LOG_WARNING, NULL, SEEN_DAEMON_SILENT,
     "only the neighbor's kernel answers; the link is still monitored"},
    {"mass_failure", PORT | BOX, LOG_ERR, mass_failure},
    {"nothing_heard", PORT | BOX, LOG_WARNING, nothing_heard},
    {"no_dldp_peer", PORT, LOG_WARNING, no_dldp_peer},
    {"flap_damping", PORT, LOG_WARNING, flap_damping},
    {"punt_budget", BOX, LOG_WARNING, punt_budget},
};

static void find(const struct facts *facts, unsigned scope, struct warnings *found)
{
    found->count = 0;
    for (const struct rule *rule = RULES;
         rule < RULES + ARRAY_SIZE(RULES) && found->count < WARNINGS_MAX; rule++) {
        struct warning *warning = &found->all[found->count];

        if (!(rule->scopes & scope))
            continue;
        warning->name = rule->name;
        warning->priority = rule->priority;
        *warning->detail = '\0';
        if (rule->describe)
            found->count += rule->describe(facts, warning);
        else if (facts->diag && diag_has(facts->diag, rule->seen))
            found->count += warning_say(warning, "%s", rule->text);
    }
}

void warnings_of_port(const struct facts *facts, struct warnings *found)
{
    find(facts, PORT, found);
}

void warnings_of_box(const struct survey *survey, struct warnings *found)
{
    find(&(struct facts){.survey = survey}, BOX, found);
}

const struct warning *warnings_gravest(const struct warnings *warnings)
{
    static const struct warning none = {"", LOG_WARNING};

    return warnings->count ? warnings->all : &none;
}

struct warning_names warnings_names(const struct warnings *warnings)
{
    struct warning_names names = {""};

    for (size_t i = 0; i < warnings->count; i++) {
        size_t len = strlen(names.text);

        snprintf(names.text + len, sizeof names.text - len, "%s%s", i ? "," : "",
                 warnings->all[i].name);
    }
    return names;
}

bool warning_is_named(const struct warning *warning, const char *names)
{
    for (size_t len = 0; names && *names; names += len + (names[len] == ',')) {
        len = strcspn(names, ",");
        if (len == strlen(warning->name) && strncmp(names, warning->name, len) == 0)
            return true;
    }
    return false;
}

void warnings_to_row(const struct warnings *warnings, struct row *row)
{
    row_add(row, "warnings", warnings_names(warnings).text);
    for (size_t i = 0; i < warnings->count; i++) {
        char field[40];

        snprintf(field, sizeof field, "detail_%s", warnings->all[i].name);
        row_add(row, field, warnings->all[i].detail);
    }
}
