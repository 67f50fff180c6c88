#include "dldpsyncd/report/survey.h"

bool hears_nothing(const struct port_view *view, const struct diag_report *diag)
{
    const struct port_status *status = view->status;

    if (view->netdev != NETDEV_UP || !status->has_keys || status->muted ||
        diag_has(diag, SEEN_OWN_FRAME) || status->two_way)
        return false;
    if (status->falling_silent)
        return true;
    return !diag_has(diag, SEEN_ANY_FRAME) &&
           (status->state == STATE_ADVERTISEMENT || status->state == STATE_DISABLE);
}

void survey_add(struct survey *survey, const struct port_view *view, const struct diag_report *diag)
{
    uint64_t interval_ms = settings_get(view->settings, SETTING_FAST_INTERVAL_MS);

    if (!interval_ms || !settings_get(view->settings, SETTING_EXTENSIONS))
        interval_ms = 1000 * settings_get(view->settings, SETTING_INTERVAL);
    if (view->status->protocol == PROTOCOL_UDLD)
        survey->udld_ports++;
    else
        survey->frames_per_1000_s += 1000000 / interval_ms;
    survey->measured += diag->quality.measured;
    survey->lossy += diag->quality.rx_loss_percent != 0;
    if (hears_nothing(view, diag))
        survey->deaf += !diag_has(diag, SEEN_GOODBYE);
    else
        survey->hearing += diag_has(diag, SEEN_ANY_FRAME);
}

bool survey_heard_nothing(const struct survey *survey)
{
    return survey->deaf >= DEVICE_MIN_PORTS && !survey->hearing;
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
            (survey->lossy >= DEVICE_MIN_PORTS && 2 * survey->lossy > survey->measured));
}
