#include "libudld/signs.h"

#include "libudld/timing.h"

bool signs_note(struct signs *signs, enum sign sign, unsigned interval_s, udld_usec now)
{
    bool is_new = signs->fade_at[sign] <= now;

    signs->fade_at[sign] = now + hold_time(interval_s, false);
    return is_new;
}

void signs_report(const struct signs *signs, const struct neighbors *neighbors, bool disabled,
                  struct udld_evidence *evidence, udld_usec now)
{
    const udld_usec *fade_at = signs->fade_at;
    const struct neighbor *heard = neighbors_culprit(neighbors);
    struct census census = neighbors_count(neighbors);

    if (!heard && disabled)
        heard = neighbors->first;
    *evidence = (struct udld_evidence){
        .any_frame = census.all > census.silent,
        .own_frames = now < fade_at[SIGN_LOOP],
        .duplicate_identity = now < fade_at[SIGN_TWIN],
        .neighbor_limit = now < fade_at[SIGN_NO_ROOM],
        .one_way_neighbor = census.one_way && census.two_way,
        .peer_left = signs->peer_left,
    };
    for (enum sign sign = 0; sign < SIGN_COUNT; sign++)
        evidence->any_frame |= now < fade_at[sign];
    if (heard && neighbor_fault(heard) != UDLD_REASON_SILENCE) {
        evidence->heard = heard->public.names;
        if (*heard->instead.device)
            evidence->instead = heard->instead;
    }
}
