/* The warnings and the fields of a link that half works. */
#ifndef DLDPSYNCD_REPORT_QUALITY_H
#define DLDPSYNCD_REPORT_QUALITY_H

#include "dldpsyncd/report/warning.h"

/* For the table of warnings. */
bool describe_lossy_rx(const struct facts *facts, struct warning *warning);
bool describe_lossy_tx(const struct facts *facts, struct warning *warning);
bool describe_receive_errors(const struct facts *facts, struct warning *warning);
bool describe_large_frames_lost(const struct facts *facts, struct warning *warning);

/* Adds only the fields of faults that the link has. */
void quality_to_row(const struct facts *facts, struct row *row);

#endif
