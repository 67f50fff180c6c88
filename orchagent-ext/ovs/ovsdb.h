/* One read-only question to Open vSwitch's database (RFC 7047). */
#ifndef ORCHAGENT_EXT_OVS_OVSDB_H
#define ORCHAGENT_EXT_OVS_OVSDB_H

#include "common/base/job.h"
#include "common/base/map.h"

struct ovsdb_query {
    char *socket_path;

    /* The results. */
    struct map bonds; /* member -> name, of each bond that goes by the carrier alone */
    int error;        /* An errno value. */
};

/* The task is a struct ovsdb_query, whose earlier results it frees. */
job_work_fn ovsdb_query_run;

#endif
