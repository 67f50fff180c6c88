/* Asking neighbours for an Echo: the manuals' Probe, enhanced and echo timers. */
#ifndef LIBDLDP_PROBING_H
#define LIBDLDP_PROBING_H

#include "libdldp/reflection.h"
#include "libdldp/transmit.h"

struct probing {
    struct local *local;
    struct peers *peers;
    struct transmitter *tx;
    struct reflection *reflection;
    dldp_usec at;       /* Probe timer and enhanced timer. */
    dldp_usec quiet_at; /* When a Probe may next be sent outside Probe. */
};

/* Starts the echo timer of a neighbour that we hear and have yet to confirm. */
void probing_start(struct probing *probing, struct peer *peer);

/* Starts the enhanced timer and the echo timer of a neighbour that has fallen silent. A round that
 * is 'spared' cannot end in a verdict. */
void probing_start_enhanced(struct probing *probing, struct peer *peer, bool spared);

/* Gives a neighbour whose echo timer is running its full time again. */
void probing_start_over(struct probing *probing, struct peer *peer);

/* The neighbour was heard. Returns whether it had been silent. */
bool probing_end_silence(struct probing *probing, struct peer *peer);

/* Its Echo for us has come. */
void probing_succeed(struct probing *probing, struct peer *peer);

/* Call at each Advertisement from a neighbour. Asks for its Echo again from time to time. */
void probing_recheck(struct probing *probing, struct peer *peer);

/* Sends a Probe without any change of state, unless one has just gone. */
void probing_ask_quietly(struct probing *probing);

/* Sends one of the Probes that a late neighbour gets before its entry timer expires, if its kernel
 * can answer them. They change no state, since that is the steady way with a silent daemon. */
void probing_on_early_timer(struct probing *probing, struct peer *peer);

/* Whether those Probes have all gone unanswered, and take the place of the enhanced timer's. */
bool probing_is_conclusive(const struct probing *probing, const struct peer *peer);

void probing_on_timer(struct probing *probing);
void probing_stop(struct probing *probing);

#endif
