#include "libudld/phase.h"

#include <string.h>

#define RATE_SPACING (SECOND / 4)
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

void udld_fall_silent(struct udld_port *port)
{
    port->phase = PHASE_SILENT;
    port->send_at = NEVER;
}

void udld_begin_phase(struct udld_port *port, enum udld_phase phase, usec_t at)
{
    port->phase = phase;
    port->sent = 0;
    port->send_at = later(at, port->send_debt - RATE_BURST * RATE_SPACING);
}

static unsigned interval_s(const struct udld_port *port)
{
    return (unsigned)earlier(port_setting(port->link, SETTING_INTERVAL),
                             port->phase == PHASE_TWO_WAY ? MESSAGE_TIME_MAX_S : FAST_INTERVAL_S);
}

/* Until the frame after the last one sent. */
static usec_t gap(const struct udld_port *port)
{
    if (PHASES[port->phase].frames)
        return SECOND;
    return SECOND *
           earlier(interval_s(port), port->sent > FAST_GAPS ? MESSAGE_TIME_MAX_S : FAST_INTERVAL_S);
}

void udld_follow_interval(struct udld_port *port)
{
    if (port->phase != PHASE_SILENT)
        port->send_at = earlier(port->send_at, port->link->now + gap(port));
}

size_t udld_echo_room(const struct udld_port *port)
{
    struct udld_frame longest = {
        .sender = udld_own_id(port), .name.len = HOST_NAME_LEN_MAX, .repeats_timeout = true};

    return UDLD_FRAME_MAX - udld_frame_len(&longest);
}

/* Makers disagree on the checksum of an odd length, so ours is always even. The name must not be
 * what evens it: some neighbours key their entries by that, and the echo's length changes. */
static void send(struct udld_port *port, struct udld_frame frame)
{
    struct link_port *link = port->link;
    const char *host = *link->config.hostname ? link->config.hostname : link->identity.device_id;
    uint8_t data[UDLD_FRAME_MAX];

    memcpy(frame.src_mac, link->config.mac, MAC_LEN);
    frame.sender = udld_own_id(port);
    frame.interval_s = (uint8_t)interval_s(port);
    frame.timeout_s = DETECTION_ECHOES;
    frame.name = (struct udld_bytes){(const uint8_t *)host, strlen(host)};
    frame.repeats_timeout = udld_frame_len(&frame) % 2;
    TRACE(link, "tx udld %s%s", udld_opcode_name(frame.opcode),
          frame.flags & UDLD_FLAG_RSY ? " with RSY" : "");
    port->counters.sent[frame.opcode]++;
    port_send(link, data, udld_frame_encode(&frame, data));
}

void udld_send_next(struct udld_port *port, enum udld_phase next, struct udld_bytes echo)
{
    usec_t now = port->link->now;
    uint32_t frames = PHASES[port->phase].frames;

    if (frames ? port->sent >= frames : port->phase != next)
        udld_begin_phase(port, next, port->send_at);
    port->sent++;
    port->last_sequence = port->salted ? port->last_sequence + 1 : port->sent;
    port->send_debt = later(port->send_debt, now) + RATE_SPACING;

    /* A little lateness does not add up. After a stall, the answer still gets its whole gap. */
    if (now - port->send_at > SECOND / 20)
        port->send_at = now;
    port->send_at += gap(port);

    send(port, (struct udld_frame){.opcode = PHASES[port->phase].opcode,
                                   .flags = PHASES[port->phase].flags,
                                   .echo = echo,
                                   .sequence = port->last_sequence});
}

void udld_send_flush(struct udld_port *port)
{
    if (port->phase != PHASE_SILENT)
        send(port, (struct udld_frame){.opcode = UDLD_FLUSH, .sequence = 1});
}

enum udld_origin udld_find_origin(struct udld_port *port, uint32_t sequence)
{
    if (!port->salted) {
        port->salted = true;
        port->last_sequence = SALT_MIN + port->seed % SALT_MIN;
        return UDLD_FROM_UNKNOWN;
    }
    if (sequence < SALT_MIN)
        return UDLD_FROM_UNKNOWN;
    return port->last_sequence - sequence < RETURNING_MAX ? UDLD_FROM_US : UDLD_FROM_TWIN;
}
