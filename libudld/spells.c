#include "libudld/spells.h"

#include <string.h>

#include "libudld/timing.h"

/* The kernel may tell of the carrier this late, so what lasted no longer proves nothing. */
#define NOTICE_TIME UDLD_SEC

/* A link that was down for longer is a new one. */
#define PAUSE_MAX (60 * UDLD_SEC)

/* What a neighbour has on a steady link, from its first RSY. */
#define DENIAL_TIME ((LINK_UP_PROBES + DETECTION_ECHOES) * UDLD_SEC)

/* Silence counts only in a run of brisk bounces, each long enough for an answer. */
#define SILENT_SPELLS_MIN 4
#define SILENT_SPELL_MIN (3 * UDLD_SEC)
#define BRISK (10 * UDLD_SEC)

void spells_forget(struct spells *spells, udld_usec now)
{
    *spells =
        (struct spells){.settings = spells->settings, .began_at = now, .vouched = spells->vouched};
}

void spells_begin(struct spells *spells, udld_usec now)
{
    udld_usec pause = now - spells->ended_at;

    if (pause > PAUSE_MAX)
        spells_forget(spells, now);
    if (pause > BRISK)
        memset(&spells->silence, 0, sizeof spells->silence);
    spells->began_at = now;
    spells->denied_at = 0;
    spells->vouched = false;
}

/* Frames that queued while we were away had no answer, and so add little. */
void spells_note_denial(struct spells *spells, udld_usec now)
{
    if (spells->denied_at)
        spells->denied += earlier(now - spells->denied_at, 2 * UDLD_SEC);
    spells->denied_at = now;
}

/* Returns whether the neighbour has now been missing for as long as a steady link would allow. */
static bool add_silence(struct spells *spells, const struct neighbors *neighbors,
                        enum udld_link link, udld_usec spell)
{
    bool watched = link == UDLD_LINK_NO_CARRIER && spells->settings->aggressive;

    if (spells->vouched || spell > BRISK || !watched) {
        memset(&spells->silence, 0, sizeof spells->silence);
        FOR_EACH_NEIGHBOR (neighbor, neighbors) {
            if (watched && neighbor->was_two_way)
                spells->silence.allowed =
                    later(spells->silence.allowed,
                          hold_time(neighbor->public.interval_s, true) + LINK_UP_PROBES * UDLD_SEC);
        }
    } else if (spells->silence.allowed && spell >= SILENT_SPELL_MIN) {
        spells->silence.count++;
        spells->silence.duration += spell;
    }
    return spells->silence.count >= SILENT_SPELLS_MIN &&
           spells->silence.duration >= spells->silence.allowed;
}

static bool add_alone(struct spells *spells, const struct neighbors *neighbors, udld_usec spell)
{
    const struct udld_settings *settings = spells->settings;

    if (spells->vouched || !settings->require_neighbor || neighbors_count(neighbors).two_way)
        spells->alone = 0;
    else if (spell > NOTICE_TIME)
        spells->alone += spell;
    return spells->alone >= later(settings->initial_delay_s * UDLD_SEC, NEIGHBOR_GRACE);
}

enum udld_reason spells_end(struct spells *spells, const struct neighbors *neighbors,
                            enum udld_link link, udld_usec now)
{
    bool is_silent = add_silence(spells, neighbors, link, now - spells->began_at);
    bool is_alone = add_alone(spells, neighbors, now - spells->began_at);

    spells->ended_at = now;
    if (spells->vouched)
        spells->denied = 0;
    if (spells->denied >= DENIAL_TIME && spells->denied_at && neighbors->first)
        return neighbor_fault(neighbors->first);
    if (is_alone)
        return UDLD_REASON_NO_NEIGHBOR;
    return is_silent ? UDLD_REASON_SILENCE : UDLD_REASON_NONE;
}
