#include "libudld/errdisable.h"

#include "libudld/timing.h"

/* Flap damping works as it does under DLDP: docs/configuration.md. */
#define DOUBLINGS_MAX 6
#define FORGIVEN_AFTER (1800 * UDLD_SEC)

void errdisable_restore(struct errdisable *errdisable, const struct udld_verdict *saved,
                        udld_usec now)
{
    *errdisable = (struct errdisable){errdisable->settings, *saved, .released_at = now};
    errdisable_follow_settings(errdisable);
}

void errdisable_begin(struct errdisable *errdisable, enum udld_reason reason, udld_usec now)
{
    struct udld_verdict *verdict = &errdisable->verdict;

    if (now - errdisable->released_at >= FORGIVEN_AFTER)
        verdict->flaps = 0;
    if (errdisable->settings->flap_damping_s && verdict->flaps < 2 + DOUBLINGS_MAX)
        verdict->flaps++;
    verdict->reason = reason;
    verdict->awaits_operator = errdisable->settings->shutdown_mode == UDLD_HYBRID;
    errdisable->shut_by_operator = false;
    errdisable_lose_proof(errdisable);
}

void errdisable_end(struct errdisable *errdisable, udld_usec now)
{
    errdisable->verdict.reason = UDLD_REASON_NONE;
    errdisable->verdict.awaits_operator = false;
    errdisable->released_at = now;
}

void errdisable_follow_link(struct errdisable *errdisable, enum udld_link link)
{
    if (errdisable->shut_by_operator && link != UDLD_LINK_ADMIN_DOWN)
        errdisable->verdict.awaits_operator = false;
    errdisable->shut_by_operator = link == UDLD_LINK_ADMIN_DOWN;
}

void errdisable_follow_settings(struct errdisable *errdisable)
{
    if (!errdisable->verdict.reason || errdisable->settings->shutdown_mode != UDLD_HYBRID)
        errdisable->verdict.awaits_operator = false;
}

unsigned errdisable_damping_s(const struct errdisable *errdisable)
{
    const struct udld_verdict *verdict = &errdisable->verdict;

    if (!verdict->reason || verdict->flaps < 2)
        return 0;
    return errdisable->settings->flap_damping_s << earlier(verdict->flaps - 2, DOUBLINGS_MAX);
}

enum errdisable_step errdisable_on_listing(struct errdisable *errdisable, enum udld_opcode opcode,
                                           udld_usec now)
{
    bool echo = opcode == UDLD_ECHO;

    if (errdisable->proof < (echo ? PROOF_ECHOED : PROOF_LISTED)) {
        errdisable->proof = echo ? PROOF_ECHOED : PROOF_LISTED;
        errdisable->proof_since = now;
    }

    udld_usec undamped_for =
        now - errdisable->proof_since - errdisable_damping_s(errdisable) * UDLD_SEC;
    if (undamped_for < 0 && errdisable->proof == PROOF_ECHOED)
        return ERRDISABLE_WAIT;
    /* A neighbour that ignores RSY has heard us too, if it lists us for longer than it may. */
    if (echo || undamped_for > hold_time(errdisable->settings->interval_s, false))
        return ERRDISABLE_DONE;
    return ERRDISABLE_ASK;
}

void errdisable_lose_proof(struct errdisable *errdisable)
{
    errdisable->proof = PROOF_NONE;
}
