/* A port that cannot hear does not speak: its neighbour would find the link one-way, and block it.
 */
#ifndef DLDPSYNCD_VOICE_H
#define DLDPSYNCD_VOICE_H

#include "dldpsyncd/view.h"

/* Well within the 10 s that a neighbour waits for an answer. */
#define VOICE_TRIAL_TIME (3 * SECOND)

/* Whether a port that has not yet spoken may try. After a crash the neighbour is still timing us,
 * and would blame our silence. A goodbye alone would not do, since under hmac-sha256 it believes
 * only those who have answered it. */
static inline bool voice_deserves_trial(const struct port_view *view,
                                        enum port_state before_restart)
{
    return view->punt == PUNT_KEPT || before_restart == STATE_ADVERTISEMENT ||
           before_restart == STATE_PROBE;
}

/* A punt is also pending while dldporchd or swss merely restarts, and then the neighbour's frames
 * are proof enough of it. */
static inline bool voice_must_be_muted(const struct port_view *view, bool on_trial)
{
    bool hears = !view->muted && view->status.two_way && !view->status.falling_silent;

    return view->punt == PUNT_REFUSED || (view->punt != PUNT_READY && !hears && !on_trial);
}

#endif
