/* One standing problem, and the facts that it is drawn from. */
#ifndef DLDPSYNCD_REPORT_WARNING_H
#define DLDPSYNCD_REPORT_WARNING_H

#include "dldpsyncd/report/survey.h"

struct warning {
    const char *name; /* Static; "" if none. */
    int priority;     /* For the log. A warning that every start goes through has LOG_DEBUG. */
    char detail[320];
};

/* The first three are NULL for the box as a whole. */
struct facts {
    const struct port_view *view;
    const struct diag_report *diag;
    const char *crossed_with; /* The port of ours whose answers arrive on this one, or NULL. */
    const struct survey *survey;
};

/* Adds to the warning's detail. Returns true, which to the table of warnings means "it stands". */
bool warning_say(struct warning *warning, const char *format, ...) PRINTF_FORMAT(2, 3);

/* "spine1 Ethernet12 (02:00:00:00:00:01 port 13)", or as much of it as is known. */
struct remote_text {
    char text[sizeof(struct remote) + 16];
};
struct remote_text remote_text(const struct remote *remote);

#endif
