/* The warnings and the fields of a link that half works. */
#ifndef DLDPSYNCD_REPORT_QUALITY_H
#define DLDPSYNCD_REPORT_QUALITY_H

#include "dldpsyncd/report/warnings.h"
#include "dldpsyncd/view.h"

/* 'policed' says that a policer on the way to our CPU would explain lost frames. */
void quality_warn(const struct port_view *view, const struct link_quality *quality, bool policed,
                  struct warnings *warnings);

/* Adds only the fields of faults that the link has. */
void quality_to_row(const struct port_view *view, const struct link_quality *quality, bool policed,
                    struct row *row);

#endif
