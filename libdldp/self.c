#include "libdldp/self.h"

#include "libdldp/timing.h"

/* No frame takes longer to come back. */
#define RETURN_TIME DLDP_SEC

/* Enough for a neighbour that is in Disable to ask twice. */
#define LOOP_TIME (2 * RECOVER_PERIOD)

void self_choose_alias(struct self *self, uint64_t seed)
{
    for (size_t i = 0; i < DLDP_MAC_LEN; i++)
        self->alias[i] = (uint8_t)(seed >> 8 * i);
    self->alias[0] = (self->alias[0] & 0xfc) | 2; /* Unicast, and locally administered. */
}

static bool is_watching(const struct self *self)
{
    return self->local->now < self->watch_until;
}

bool self_uses_alias(const struct self *self)
{
    return is_watching(self) && !self->keyring->uses_hmac;
}

/* The alias hides our kernel from the neighbours, so a link that works without it goes without. */
static bool is_worth_watching(const struct self *self)
{
    const struct peer *twin = peer_find(self->peers, &self->local->settings.identity);

    return (twin && twin->listed) || !peers_count(self->peers).two_way;
}

static void watch(struct self *self, const struct dldp_frame *frame)
{
    dldp_usec now = self->local->now;

    if (!is_watching(self)) {
        self->settled_at = now + RETURN_TIME;
        self->loop_at = DLDP_NEVER;
    }
    self->watch_until = now + frame_lifetime(frame->interval_s);
}

static enum origin trace_token(const struct self *self, uint64_t token)
{
    const struct replay_guard *guard = self->keyring->replay;

    if (replay_is_ours(guard, token, RETURN_TIME, self->local->now))
        return ORIGIN_US;
    return replay_is_ours(guard, token, DLDP_NEVER, self->local->now) ? ORIGIN_RECORDING
                                                                      : ORIGIN_TWIN;
}

enum origin self_trace(struct self *self, const struct dldp_frame *frame)
{
    bool worth_watching = is_worth_watching(self);

    if (worth_watching)
        watch(self, frame);
    if (self->keyring->uses_hmac)
        return trace_token(self, frame->ext.token);
    if (memcmp(frame->src_mac, self->alias, DLDP_MAC_LEN) == 0)
        return ORIGIN_US;
    if (memcmp(frame->src_mac, self->local->settings.src_mac, DLDP_MAC_LEN) != 0 ||
        (is_watching(self) && self->local->now >= self->settled_at))
        return ORIGIN_TWIN;
    return worth_watching ? ORIGIN_EITHER : ORIGIN_LIKELY_US;
}

enum loop_finding self_seek_loop(struct self *self, enum origin origin)
{
    dldp_usec now = self->local->now;
    struct census census = peers_count(self->peers);

    if (origin == ORIGIN_TWIN || census.listed > census.silent || !local_is_running(self->local) ||
        now < self->excused_until) {
        self->loop_at = DLDP_NEVER;
    } else if (self->loop_at == DLDP_NEVER && origin != ORIGIN_RECORDING) {
        self->loop_at = now + LOOP_TIME;
        return LOOP_SUSPECTED;
    }
    return origin == ORIGIN_US && now >= self->loop_at ? LOOP_FOUND : LOOP_NOTHING_NEW;
}

void self_excuse(struct self *self, dldp_usec duration)
{
    self->excused_until = self->local->now + duration;
    self->loop_at = DLDP_NEVER;
}

void self_postpone(struct self *self, dldp_usec delay)
{
    self->watch_until += delay;
    self->settled_at += delay;
    self->excused_until += delay;
    postpone(&self->loop_at, delay);
}
