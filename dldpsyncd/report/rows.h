/* The rows of STATE_DB: which tables there are, and what their fields hold. */
#ifndef DLDPSYNCD_REPORT_ROWS_H
#define DLDPSYNCD_REPORT_ROWS_H

#include "common/redis/publisher.h"
#include "dldpsyncd/report/history.h"
#include "dldpsyncd/report/warnings.h"

struct rows {
    struct publisher *publisher;
    char separator;
    usec_t wall_offset; /* The wall clock less the monotonic one. */
};

/* Call before the event loop runs. The database owns what it allocates. */
void rows_init(struct rows *rows, struct db *state_db);

void rows_set_box(const struct rows *rows, const struct box_view *box, const struct survey *survey);
/* The port's state began at 'since'. */
void rows_set_port(const struct rows *rows, const struct facts *facts,
                   const struct warnings *warnings, usec_t since);
void rows_set_history(const struct rows *rows, const char *port, const struct history *history);

/* '*keys' remembers the port's rows. It starts as NULL, and the caller frees it. */
void rows_set_neighbors(const struct rows *rows, const struct port_view *view, char **keys);
void rows_remove_port(const struct rows *rows, const char *port, const char *keys);

#endif
