#include "libdldp/ext/mtu-probe.h"

#include "libdldp/ext/quality.h"
#include "libdldp/transmit.h"
#include "liblink/hold.h"

#define TEST_PERIOD (30 * SECOND)
#define FIRST_TEST_SPREAD (8 * SECOND) /* Ports that come up together do not probe together. */
#define ROUND_PERIOD SECOND
#define ROUNDS_MAX 20

/* Whatever share of all frames is lost, chance gives such a streak once in a million. */
#define STREAK_TO_RAISE 10
#define STREAK_TO_CLEAR 3

#define ETHERNET_HEADER_LEN 14

void dldp_mtu_probe_stop(struct dldp_port *port)
{
    struct dldp_mtu_probe *probe = &port->ext.mtu_probe;

    probe->at = NEVER;
    probe->len = probe->rounds = probe->streak = 0;
    probe->twin_is_due = false;
}

/* The longest frame that both ends should take, or 0 if this is no time to try it. */
static unsigned probe_len(const struct dldp_port *port)
{
    const struct link_port *link = port->link;
    const struct dldp_report *report = &port->ext.partner.report;
    const struct dldp_neighbor *partner = dldp_quality_partner(port, true);
    unsigned len = (unsigned)earlier(earlier(link->config.mtu, report->mtu) + ETHERNET_HEADER_LEN,
                                     DLDP_PADDED_MAX);

    if (!partner || len <= DLDP_FRAME_MAX)
        return 0;
    if (link->state != STATE_DISABLE)
        return partner->base.confirmed ? len : 0;
    /* A link that is held for its loss must show that large frames pass. */
    return (hold_is_for_loss(link) || report->holding) && dldp_may_answer(port) ? len : 0;
}

static void send(struct dldp_port *port, enum dldp_size_role role, uint8_t serial)
{
    struct dldp_frame frame;

    dldp_prepare(port, &frame, DLDP_SIZE_PROBE, NULL);
    frame.ext.size_role = role;
    frame.ext.size_serial = serial;
    if (role == DLDP_SIZE_PADDED)
        dldp_send_padded(port, &frame, port->ext.mtu_probe.len);
    else
        dldp_send_frame(port, &frame);
}

static void end_test(struct dldp_port *port)
{
    struct dldp_mtu_probe *probe = &port->ext.mtu_probe;

    probe->at = port->link->now + TEST_PERIOD;
    probe->rounds = 0;
    probe->twin_is_due = false;
}

static void on_size_probe(struct dldp_port *port, struct dldp_neighbor *partner,
                          const struct dldp_extension *ext)
{
    struct dldp_mtu_probe *probe = &port->ext.mtu_probe;

    if (ext->size_role == DLDP_SIZE_PADDED)
        probe->padded_serial = ext->size_serial;
    if (ext->size_role == DLDP_SIZE_PADDED || ext->size_role == DLDP_SIZE_TWIN) {
        if (dldp_may_answer(port) && dldp_may_reply(port, partner))
            send(port,
                 probe->padded_serial == ext->size_serial ? DLDP_SIZE_ARRIVED : DLDP_SIZE_MISSING,
                 ext->size_serial);
    } else if (probe->rounds && ext->size_serial == probe->serial &&
               probe->answer != DLDP_SIZE_ARRIVED) {
        probe->answer = ext->size_role;
        if (ext->size_role == DLDP_SIZE_ARRIVED && !port->ext.partner.large_frame_lost) {
            probe->streak = 0;
            end_test(port);
        }
    }
}

void dldp_mtu_probe_receive(struct dldp_port *port, const struct dldp_frame *frame)
{
    struct dldp_mtu_probe *probe = &port->ext.mtu_probe;
    struct dldp_neighbor *partner = dldp_quality_partner(port, false);

    if (!partner)
        return;
    if (frame->kind == DLDP_SIZE_PROBE)
        on_size_probe(port, partner, &frame->ext);

    unsigned len = probe_len(port);
    if (len && len != probe->len) {
        dldp_mtu_probe_stop(port);
        probe->len = len;
        probe->at = port->link->now + ROUND_PERIOD + port_phase_of(port->link, FIRST_TEST_SPREAD);
    }
}

/* Returns whether the test goes on. A round that changes the finding is followed by one more, whose
 * frames tell the partner. */
static bool judge_round(struct dldp_port *port)
{
    struct dldp_mtu_probe *probe = &port->ext.mtu_probe;
    unsigned *lost = &port->ext.partner.large_frame_lost;

    if (probe->answer == (*lost ? DLDP_SIZE_MISSING : DLDP_SIZE_ARRIVED)) {
        probe->streak = 0;
        if (*lost)
            *lost = probe->len;
        return false;
    }
    probe->streak = probe->answer == DLDP_SIZE_NONE ? 0 : probe->streak + 1;
    if (probe->streak < (*lost ? STREAK_TO_CLEAR : STREAK_TO_RAISE))
        return probe->rounds < ROUNDS_MAX;
    *lost = *lost ? 0 : probe->len;
    probe->streak = 0;
    return true;
}

void dldp_mtu_probe_on_timer(struct dldp_port *port)
{
    struct dldp_mtu_probe *probe = &port->ext.mtu_probe;

    if (probe_len(port) != probe->len) {
        dldp_mtu_probe_stop(port);
        return;
    }
    probe->at = port->link->now + ROUND_PERIOD / 2;
    if (probe->twin_is_due) {
        probe->twin_is_due = false;
        if (probe->answer == DLDP_SIZE_NONE)
            send(port, DLDP_SIZE_TWIN, probe->serial);
        return;
    }
    if (probe->rounds && !judge_round(port)) {
        end_test(port);
        return;
    }

    send(port, DLDP_SIZE_PADDED, ++probe->serial);
    probe->rounds++;
    probe->twin_is_due = true;
    probe->answer = DLDP_SIZE_NONE;
}
