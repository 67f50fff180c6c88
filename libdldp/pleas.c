#include "libdldp/pleas.h"

static void on_recover_probe(struct transmitter *tx, struct peer *peer)
{
    dldp_usec now = tx->local->now;
    dldp_usec before = peer->pleas.duration;

    /* Frames that queued while we were away had no answer, and so add one period between them. */
    if (peer->pleas.last_at)
        peer->pleas.duration += earlier(now - peer->pleas.last_at, RECOVER_PERIOD);
    peer->pleas.last_at = now;

    /* It may hear us and be held by something else: flap damping, or a third port. Were we to
     * block, its answer would then release us, again and again. So we ask for that answer first. */
    if (peer->pleas.duration / DLDP_SEC != before / DLDP_SEC)
        transmit(tx, DLDP_RECOVER_PROBE, NULL);
}

void pleas_note(struct transmitter *tx, struct peer *peer, const struct dldp_frame *frame)
{
    bool has_recovered = frame->kind == DLDP_ADVERTISEMENT || frame->kind == DLDP_RSY ||
                         frame->kind == DLDP_PROBE || frame->kind == DLDP_ECHO;
    bool hears_us = frame->kind == DLDP_RECOVER_ECHO && local_has_digest(tx->local, frame->digest);

    if (frame->kind == DLDP_RECOVER_PROBE)
        on_recover_probe(tx, peer);
    else if (has_recovered || hears_us)
        peer->pleas.duration = peer->pleas.last_at = 0;
}

dldp_usec pleas_duration(const struct peers *peers)
{
    dldp_usec shortest = peers->first ? DLDP_NEVER : 0;

    FOR_EACH_PEER (peer, peers)
        shortest = earlier(shortest, peer->pleas.duration);
    return shortest;
}
