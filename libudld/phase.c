#include "libudld/phase.h"

#include <string.h>

#include "libudld/timing.h"

#define RATE_SPACING (UDLD_SEC / 4)
#define RATE_BURST 16

/* Far above the sequence numbers of a phase. */
#define SALT_MIN (1U << 30)

/* No more frames of ours than this are on their way back at once. */
#define RETURNING_MAX 32

static const struct {
    enum udld_opcode opcode;
    uint8_t flags;
    uint32_t frames; /* A second apart. 0: no end. */
} PHASES[] = {
    [PHASE_LINK_UP] = {UDLD_PROBE, UDLD_FLAG_RT | UDLD_FLAG_RSY, LINK_UP_PROBES},
    [PHASE_DETECTION] = {UDLD_ECHO, 0, DETECTION_ECHOES},
    [PHASE_TWO_WAY] = {UDLD_PROBE, UDLD_FLAG_RT, 0},
    [PHASE_UNDETERMINED] = {UDLD_PROBE, UDLD_FLAG_RT, 0},
};

void phase_stop(struct phase *phase)
{
    phase->kind = PHASE_SILENT;
    phase->send_at = UDLD_NEVER;
}

void phase_begin(struct phase *phase, enum phase_kind kind, udld_usec at)
{
    phase->kind = kind;
    phase->sent = 0;
    phase->send_at = later(at, phase->debt - RATE_BURST * RATE_SPACING);
}

void phase_move_on(struct phase *phase, enum phase_kind next)
{
    uint32_t frames = PHASES[phase->kind].frames;

    if (frames ? phase->sent >= frames : phase->kind != next)
        phase_begin(phase, next, phase->send_at);
}

unsigned phase_interval_s(const struct phase *phase)
{
    return (unsigned)earlier(phase->settings->interval_s,
                             phase->kind == PHASE_TWO_WAY ? INTERVAL_MAX_S : FAST_INTERVAL_S);
}

/* Until the frame after the last one sent. */
static udld_usec gap(const struct phase *phase)
{
    if (PHASES[phase->kind].frames)
        return UDLD_SEC;
    return UDLD_SEC * earlier(phase_interval_s(phase),
                              phase->sent > FAST_GAPS ? INTERVAL_MAX_S : FAST_INTERVAL_S);
}

void phase_follow_settings(struct phase *phase, udld_usec now)
{
    if (phase->kind != PHASE_SILENT)
        phase->send_at = earlier(phase->send_at, now + gap(phase));
}

size_t phase_echo_room(const struct phase *phase)
{
    struct udld_frame longest = {.sender = udld_id_from_names(&phase->settings->names),
                                 .name.len = UDLD_TEXT_SIZE};

    return UDLD_FRAME_MAX - udld_frame_len(&longest);
}

/* Makers disagree on the checksum of an odd length, so a space after the name makes it even. */
static size_t encode(const struct phase *phase, struct udld_frame frame, uint8_t *out)
{
    const struct udld_settings *settings = phase->settings;
    const char *host = *settings->names.host ? settings->names.host : settings->names.device;
    uint8_t name[UDLD_TEXT_SIZE];

    memcpy(frame.src_mac, settings->src_mac, UDLD_MAC_LEN);
    frame.sender = udld_id_from_names(&settings->names);
    frame.interval_s = (uint8_t)phase_interval_s(phase);
    frame.timeout_s = DETECTION_ECHOES;
    frame.name = (struct udld_bytes){name, strlen(host)};
    memcpy(name, host, frame.name.len);
    if (udld_frame_len(&frame) % 2)
        name[frame.name.len++] = ' ';
    return udld_frame_encode(&frame, out);
}

size_t phase_next_frame(struct phase *phase, struct udld_bytes echo, uint8_t out[UDLD_FRAME_MAX],
                        udld_usec now)
{
    phase->sent++;
    phase->last_sequence = phase->salted ? phase->last_sequence + 1 : phase->sent;
    phase->debt = later(phase->debt, now) + RATE_SPACING;

    /* A little lateness does not add up. After a stall, the answer still gets its whole gap. */
    if (now - phase->send_at > UDLD_SEC / 20)
        phase->send_at = now;
    phase->send_at += gap(phase);

    return encode(phase,
                  (struct udld_frame){.opcode = PHASES[phase->kind].opcode,
                                      .flags = PHASES[phase->kind].flags,
                                      .echo = echo,
                                      .sequence = phase->last_sequence},
                  out);
}

size_t phase_flush_frame(const struct phase *phase, uint8_t out[UDLD_FRAME_MAX])
{
    return encode(phase, (struct udld_frame){.opcode = UDLD_FLUSH, .sequence = 1}, out);
}

enum origin phase_find_origin(struct phase *phase, uint32_t sequence, uint32_t seed)
{
    if (!phase->salted) {
        phase->salted = true;
        phase->last_sequence = SALT_MIN + seed % SALT_MIN;
        return ORIGIN_UNKNOWN;
    }
    if (sequence < SALT_MIN)
        return ORIGIN_UNKNOWN;
    return phase->last_sequence - sequence < RETURNING_MAX ? ORIGIN_SELF : ORIGIN_TWIN;
}
