/* One look through every routing table, for routes that lead into a block. It keeps none of them,
 * so its memory does not grow with the tables. */
#ifndef ORCHAGENT_EXT_ROUTE_SURVEY_H
#define ORCHAGENT_EXT_ROUTE_SURVEY_H

#include "common/base/job.h"
#include "common/base/map.h"
#include "common/base/util.h"

/* The first few routes that use one port. */
struct route_list {
    unsigned count;
    char text[440];
};

struct survey {
    struct map devices; /* From cutoff_devices(). */

    /* The results. */
    struct map routes; /* port -> struct route_list */
    int error;         /* An errno value. */
    usec_t cost;       /* In CPU time. */
};

/* The task is a struct survey. */
job_work_fn survey_run;

void survey_clear(struct survey *survey);

#endif
