/* Standing problems: those of one port, and those that show only across all of them. These
 * functions only choose; they keep and write nothing. */
#ifndef DLDPSYNCD_REPORT_WARNING_H
#define DLDPSYNCD_REPORT_WARNING_H

#include "dldpsyncd/report/warnings.h"
#include "dldpsyncd/view.h"

/* A look at all ports together. Zero it, and add each. */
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

void survey_add(struct survey *survey, const struct port_view *view,
                const struct evidence *evidence);
bool survey_heard_nothing(const struct survey *survey);
bool survey_suspects_policer(const struct survey *survey);
uint64_t survey_pps_needed(const struct survey *survey);
void survey_set_budgets(struct survey *survey, const struct settings *global, bool on_sonic);

void warnings_of_box(const struct survey *survey, struct warnings *found);

/* 'crossed_with' is the port of ours whose answers arrive on this one, or NULL. */
void warnings_of_port(const struct port_view *view, const struct evidence *evidence,
                      const char *crossed_with, const struct survey *survey,
                      struct warnings *found);

#endif
