#include "libdldp/wire/replay.h"

#include <stdlib.h>

#define SESSIONS_MAX (DLDP_ACKS_MAX - 1)

/* A token this far ahead of the last one (51 days) belongs to another run of the sender. */
#define SAME_RUN_SPAN (UINT64_C(1) << 42)

struct session {
    struct dldp_identity sender;
    uint64_t token;   /* The last one accepted. */
    usec_t issued_at; /* Our latest token's time when we accepted it. */
};

struct replay_guard {
    uint64_t offset;
    usec_t issued_at; /* Our latest token, less the offset. */
    usec_t floor;     /* Tokens up to this time prove nothing for a sender without a session. */
    size_t count;
    struct session sessions[SESSIONS_MAX];
};

struct replay_guard *replay_create(uint64_t seed)
{
    struct replay_guard *guard = xzalloc(sizeof *guard);

    guard->offset = seed;
    return guard;
}

void replay_stamp(struct replay_guard *guard, struct dldp_extension *ext, usec_t now)
{
    guard->issued_at = now > guard->issued_at ? now : guard->issued_at + 1;
    ext->has_token = true;
    ext->token = guard->offset + (uint64_t)guard->issued_at;
    for (size_t i = 0; i < guard->count && ext->ack_count < DLDP_ACKS_MAX; i++)
        ext->acks[ext->ack_count++] = guard->sessions[i].token;
}

/* When we issued 'token', or 0 if it is not ours or older than 'window'. */
static usec_t issue_time(const struct replay_guard *guard, uint64_t token, usec_t window,
                         usec_t now)
{
    uint64_t at = token - guard->offset;

    return at <= (uint64_t)guard->issued_at && now - (usec_t)at <= window ? (usec_t)at : 0;
}

bool replay_is_ours(const struct replay_guard *guard, uint64_t token, usec_t window, usec_t now)
{
    return issue_time(guard, token, window, now) != 0;
}

/* Makes room by forgetting the stalest session. Raising the floor keeps its frames dead. */
static struct session *new_session(struct replay_guard *guard)
{
    if (guard->count < SESSIONS_MAX)
        return &guard->sessions[guard->count++];

    struct session *stalest = &guard->sessions[0];
    for (size_t i = 1; i < guard->count; i++) {
        if (guard->sessions[i].issued_at < stalest->issued_at)
            stalest = &guard->sessions[i];
    }
    guard->floor = stalest->issued_at;
    return stalest;
}

enum replay_verdict replay_check(struct replay_guard *guard, const struct dldp_frame *frame,
                                 usec_t window, usec_t now)
{
    const struct dldp_extension *ext = &frame->ext;
    struct session *session = NULL;
    usec_t acked_at = 0;

    if (!ext->has_token)
        return REPLAY_REPEATED;
    for (size_t i = 0; i < guard->count; i++) {
        if (dldp_identity_equal(&guard->sessions[i].sender, &frame->sender))
            session = &guard->sessions[i];
    }
    if (session && session->token - ext->token < SAME_RUN_SPAN)
        return REPLAY_REPEATED;

    for (size_t i = 0; i < ext->ack_count; i++) {
        usec_t at = issue_time(guard, ext->acks[i], window, now);
        acked_at = at > acked_at ? at : acked_at;
    }

    /* Another run of the sender must have heard something that we sent after the last frame of the
     * run that we know. An earlier run, being dead by then, cannot have. */
    usec_t floor = guard->floor;
    if (session)
        floor = ext->token - session->token < SAME_RUN_SPAN ? 0 : session->issued_at;
    if (acked_at <= floor)
        return REPLAY_UNPROVEN;

    if (!session)
        session = new_session(guard);
    *session = (struct session){frame->sender, ext->token, guard->issued_at};
    return REPLAY_FRESH;
}
