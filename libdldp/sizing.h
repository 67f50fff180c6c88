/* Whether frames as large as the MTU reach the partner.
 *
 * Now and then a padded SizeProbe goes out, and is acknowledged. If it is not, a small twin
 * follows, and then more rounds of both. Only a run of twins that arrive alone shows that the size
 * is to blame. */
#ifndef LIBDLDP_SIZING_H
#define LIBDLDP_SIZING_H

#include "libdldp/recovery.h"

struct sizing {
    const struct local *local;
    const struct recovery *recovery;
    struct quality *quality;
    struct transmitter *tx;
    dldp_usec at;
    dldp_usec spread; /* Keeps ports that come up together from probing together. */

    unsigned len;    /* Of the probes of this trial. */
    unsigned rounds; /* In this trial; 0 between trials. */
    unsigned streak; /* Rounds in a row that went against the verdict in force. */
    uint8_t serial;
    bool twin_is_due;
    enum dldp_size_role answer; /* To this round. */

    uint8_t padded_serial; /* Of the partner's last padded probe. */
};

void sizing_set_phase(struct sizing *sizing, uint16_t phase);
void sizing_stop(struct sizing *sizing);

/* After quality_learn(). */
void sizing_on_frame(struct sizing *sizing, const struct dldp_frame *frame);
void sizing_on_timer(struct sizing *sizing);

#endif
