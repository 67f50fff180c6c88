#include "libdldp/evidence.h"

#include "libdldp/auth.h"
#include "libdldp/timing.h"

void evidence_note(struct evidence *evidence, enum clue clue, const struct dldp_frame *frame)
{
    evidence->seen.until[clue] = evidence->local->now + frame_lifetime(frame->interval_s);
    if (clue == CLUE_INTERVAL)
        evidence->seen.peer_interval_s = frame->interval_s;
    else if (clue == CLUE_AUTH)
        evidence->seen.peer_auth_type = frame->auth_type;
    else if (clue == CLUE_STRAY_ECHO)
        memcpy(evidence->seen.stray_digest, frame->digest, DLDP_DIGEST_LEN);
}

void evidence_note_accepted(struct evidence *evidence, const struct dldp_frame *frame)
{
    const struct peer *first = evidence->peers->first;
    dldp_usec *until = evidence->seen.until;

    evidence_note(evidence, CLUE_HEARD, frame);
    evidence->seen.heard = frame->sender;
    evidence->seen.peer_left = false;
    if ((frame->kind == DLDP_ECHO || frame->kind == DLDP_RECOVER_ECHO) &&
        !local_has_digest(evidence->local, frame->digest))
        evidence_note(evidence, CLUE_STRAY_ECHO, frame);
    /* With one sender on the link, a good frame means that the mismatch is over. */
    if (first && !first->next)
        until[CLUE_INTERVAL] = until[CLUE_AUTH] = until[CLUE_UNVERIFIED] = 0;
}

void evidence_note_silence(struct evidence *evidence)
{
    evidence->seen.until[CLUE_HEARD] = evidence->seen.until[CLUE_ANY_FRAME] = 0;
}

void evidence_note_goodbye(struct evidence *evidence)
{
    evidence_note_silence(evidence);
    evidence->seen.peer_left = true;
}

void evidence_clear(struct evidence *evidence)
{
    memset(&evidence->seen, 0, sizeof evidence->seen);
}

void evidence_report(const struct evidence *evidence, struct dldp_evidence *out, dldp_usec now)
{
    memset(out, 0, sizeof *out);
    out->any_frame = evidence_holds(evidence, CLUE_ANY_FRAME, now);
    out->unverified = evidence_holds(evidence, CLUE_UNVERIFIED, now);
    out->own_frames = evidence_holds(evidence, CLUE_OWN_FRAME, now);
    out->duplicate_identity = evidence_holds(evidence, CLUE_DUPLICATE, now);
    out->neighbor_limit = evidence_holds(evidence, CLUE_NEIGHBOR_LIMIT, now);
    out->peer_left = evidence->seen.peer_left;
    if (evidence_holds(evidence, CLUE_HEARD, now)) {
        const struct peer *peer = peer_find(evidence->peers, &evidence->seen.heard);

        out->heard.known = true;
        out->heard.identity = evidence->seen.heard;
        if (peer)
            out->heard.names = peer->names;
    }
    if (evidence_holds(evidence, CLUE_INTERVAL, now) &&
        evidence->seen.peer_interval_s != evidence->local->settings.interval_s)
        out->peer_interval_s = evidence->seen.peer_interval_s;
    if (evidence_holds(evidence, CLUE_AUTH, now)) {
        out->auth_mismatch = true;
        out->peer_auth_mode = dldp_auth_mode_of_type(evidence->seen.peer_auth_type);
    }
    if (evidence_holds(evidence, CLUE_STRAY_ECHO, now)) {
        out->stray_echo = true;
        memcpy(out->stray_digest, evidence->seen.stray_digest, DLDP_DIGEST_LEN);
    }
    FOR_EACH_PEER (peer, evidence->peers) {
        out->one_way_neighbor |= peer->dismissed && local_is_running(evidence->local);
        out->daemon_silent |= peer->reflection.daemon_silent;
    }
}
