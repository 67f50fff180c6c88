#include "libdldp/bounces.h"

#include "libdldp/pleas.h"
#include "libdldp/timing.h"

/* A link that was down for longer is a new one. */
#define PAUSE_MAX (60 * DLDP_SEC)

/* Silence is also what a neighbour gives that boots, or was replaced by one without DLDP, and a
 * block for it would never end. It counts only in a run of brisk bounces, each long enough for both
 * ends to learn of the carrier and send an RSY. */
#define SILENT_SPELLS_MIN 4
#define SILENT_SPELL_MIN (2 * NOTICE_TIME + ACTIVE_PERIOD)
#define BRISK ECHO_TIMEOUT

static void forget_silence(struct bounces *bounces)
{
    memset(&bounces->silence, 0, sizeof bounces->silence);
}

void bounces_forget(struct bounces *bounces)
{
    bounces->began_at = bounces->local->now;
    bounces->unanswered = bounces->alone = 0;
    forget_silence(bounces);
}

void bounces_begin_spell(struct bounces *bounces)
{
    dldp_usec pause = bounces->local->now - bounces->ended_at;

    if (pause > PAUSE_MAX)
        bounces_forget(bounces);
    if (pause > BRISK)
        forget_silence(bounces);
    bounces->began_at = bounces->local->now;
    if (bounces->local->state == DLDP_STATE_INACTIVE)
        bounces->vouched = false;
}

/* Returns the port that went longest without hearing us, if any did for long enough to count. */
static const struct peer *add_unanswered(struct bounces *bounces, dldp_usec spell)
{
    const struct local *local = bounces->local;
    const struct peer *culprit = bounces->peers->first;
    dldp_usec longest = pleas_duration(bounces->peers);

    FOR_EACH_PEER (peer, bounces->peers) {
        dldp_usec probed_for = local->now - peer->probing.began_at;

        if (peer->listed && peer->state == DLDP_UNKNOWN && !peer->confirmed &&
            probed_for > longest) {
            longest = probed_for;
            culprit = peer;
        }
    }
    longest = earlier(longest, spell);
    if (longest > NOTICE_TIME &&
        (!bounces->vouched || local->settings.disable_on == DLDP_ANY_NEIGHBOR)) {
        bounces->unanswered += longest;
        return culprit;
    }
    if (bounces->vouched)
        bounces->unanswered = 0;
    return NULL;
}

/* A kernel that answered for its daemon is not asked again after Inactive. */
static bool expects_a_neighbor(const struct bounces *bounces)
{
    FOR_EACH_PEER (peer, bounces->peers) {
        if (peer->confirmed && !peer->reflection.daemon_silent)
            return true;
    }
    return false;
}

/* Returns whether the neighbour has now been missing for as long as its timers would allow. */
static bool add_silence(struct bounces *bounces, dldp_usec spell)
{
    const struct local *local = bounces->local;
    bool watched =
        local->link == DLDP_LINK_NO_CARRIER && local->settings.work_mode == DLDP_ENHANCED;

    if (bounces->vouched || spell > BRISK || !watched) {
        forget_silence(bounces);
        bounces->silence.counts = watched && expects_a_neighbor(bounces);
    } else if (bounces->silence.counts && spell >= SILENT_SPELL_MIN) {
        bounces->silence.spells++;
        bounces->silence.duration += spell;
    }
    return bounces->silence.spells >= SILENT_SPELLS_MIN &&
           bounces->silence.duration >=
               ENTRY_INTERVALS * DLDP_SEC * local->settings.interval_s + ECHO_TIMEOUT;
}

static bool add_alone(struct bounces *bounces, dldp_usec spell)
{
    const struct dldp_settings *settings = &bounces->local->settings;

    if (bounces->vouched || !settings->require_neighbor)
        bounces->alone = 0;
    else if (spell > NOTICE_TIME)
        bounces->alone += spell;
    return bounces->alone >= later(settings->initial_delay_s * DLDP_SEC, ECHO_TIMEOUT);
}

enum dldp_reason bounces_end_spell(struct bounces *bounces)
{
    dldp_usec spell = bounces->local->now - bounces->began_at;
    const struct peer *culprit = add_unanswered(bounces, spell);
    bool is_silent = add_silence(bounces, spell);
    bool is_alone = add_alone(bounces, spell);

    bounces->ended_at = bounces->local->now;
    if (culprit && bounces->unanswered >= ECHO_TIMEOUT) {
        peer_remember_culprit(bounces->peers, culprit);
        return DLDP_REASON_NO_ECHO;
    }
    if (is_alone)
        return DLDP_REASON_NO_NEIGHBOR;
    if (is_silent && (!bounces->may_blame_silence || bounces->may_blame_silence(bounces->context)))
        return DLDP_REASON_NEIGHBOR_SILENT;
    return DLDP_REASON_NONE;
}
