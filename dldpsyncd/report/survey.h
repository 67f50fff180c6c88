/* A look at all ports together, for the problems that show only across them. */
#ifndef DLDPSYNCD_REPORT_SURVEY_H
#define DLDPSYNCD_REPORT_SURVEY_H

#include "dldpsyncd/view.h"

/* Zero it, and add each port. */
struct survey {
    size_t deaf;
    size_t hearing;
    size_t measured;
    size_t lossy;
    uint64_t frames_per_1000_s;
    uint64_t pps_budget; /* 0: no limit. */
    uint64_t udld_ports; /* Their frames come through a trap of their own. */
    uint64_t udld_pps_budget;
    bool mass_failure;
};

/* Whether the port has had the time to hear a neighbour, and hears nothing. */
bool hears_nothing(const struct port_view *view, const struct diag_report *diag);

void survey_add(struct survey *survey, const struct port_view *view,
                const struct diag_report *diag);
bool survey_heard_nothing(const struct survey *survey);
bool survey_suspects_policer(const struct survey *survey);
uint64_t survey_pps_needed(const struct survey *survey);
void survey_set_budgets(struct survey *survey, const struct settings *global, bool on_sonic);

#endif
