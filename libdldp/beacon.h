/* When the state's periodic frame is due: an RSY, an Advertisement or a RecoverProbe. These are the
 * manuals' Active, Advertisement and RecoverProbe timers. */
#ifndef LIBDLDP_BEACON_H
#define LIBDLDP_BEACON_H

#include "libdldp/transmit.h"

struct beacon {
    const struct local *local;
    const struct terms *terms;
    struct transmitter *tx;
    dldp_usec at;
    unsigned rsy_left;
    bool has_phase;
    uint16_t phase;
};

void beacon_set_phase(struct beacon *beacon, uint16_t phase);

/* Starts Active's RSYs: at once, or with 'spread' at this port's phase. */
void beacon_start_rsy(struct beacon *beacon, bool spread);

/* Sends the next RSY. Returns false if none is left. */
bool beacon_send_rsy(struct beacon *beacon);

/* Schedules the next Advertisement or RecoverProbe, at most one period away. */
void beacon_schedule(struct beacon *beacon);
void beacon_hasten(struct beacon *beacon); /* It is due now. */
void beacon_stop(struct beacon *beacon);

void beacon_follow_terms(struct beacon *beacon, enum terms_change change);

#endif
