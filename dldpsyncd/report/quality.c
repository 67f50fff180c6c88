#include "dldpsyncd/report/quality.h"

static unsigned mtu_of(const struct facts *facts)
{
    return monitor_port(facts->view->monitor)->config.mtu;
}

static bool loses_large_frames(const struct facts *facts)
{
    const struct link_quality *quality = &facts->diag->quality;

    return quality->rx_large_frame_lost || quality->tx_large_frame_lost ||
           (quality->peer_mtu && quality->peer_mtu != mtu_of(facts));
}

/* A policer drops frames whole. Damaged ones point at the strand. */
static bool suspects_policer(const struct facts *facts)
{
    return survey_suspects_policer(facts->survey) && facts->diag->quality.rx_loss_percent &&
           !facts->diag->readings.error_ppm;
}

/* Adds a clause to the detail, if there is a value to put in it. Returns whether there is. */
static bool add_clause(struct warning *warning, const char *before, unsigned value,
                       const char *after)
{
    return value &&
           warning_say(warning, "%s%s%u%s", *warning->detail ? "; " : "", before, value, after);
}

bool describe_lossy_rx(const struct facts *facts, struct warning *warning)
{
    if (!add_clause(warning, "about ", facts->diag->quality.rx_loss_percent,
                    "% of the neighbor's frames do not reach us"))
        return false;
    if (suspects_policer(facts))
        warning_say(warning,
                    "; the policer on the way to the CPU is a likelier cause than the link");
    return true;
}

bool describe_lossy_tx(const struct facts *facts, struct warning *warning)
{
    return add_clause(warning, "about ", facts->diag->quality.tx_loss_percent,
                      "% of our frames do not reach the neighbor");
}

bool describe_receive_errors(const struct facts *facts, struct warning *warning)
{
    add_clause(warning, "", facts->diag->readings.error_ppm,
               " in a million frames reach us damaged");
    add_clause(warning, "", facts->diag->quality.peer_error_ppm,
               " in a million of our frames reach the neighbor damaged");
    return *warning->detail;
}

bool describe_large_frames_lost(const struct facts *facts, struct warning *warning)
{
    const struct link_quality *quality = &facts->diag->quality;

    if (!loses_large_frames(facts))
        return false;
    warning_say(warning, "our MTU is %u, the neighbor's is %u", mtu_of(facts), quality->peer_mtu);
    add_clause(warning, "our frames of ", quality->tx_large_frame_lost,
               " bytes do not reach it, and small ones do");
    add_clause(warning, "its frames of ", quality->rx_large_frame_lost,
               " bytes do not reach us, and small ones do");
    return true;
}

static void add_unless_zero(struct row *row, const char *name, unsigned value)
{
    if (value)
        row_add_uint(row, name, value);
}

void quality_to_row(const struct facts *facts, struct row *row)
{
    const struct link_quality *quality = &facts->diag->quality;

    add_unless_zero(row, "rx_loss_percent", quality->rx_loss_percent);
    add_unless_zero(row, "tx_loss_percent", quality->tx_loss_percent);
    add_unless_zero(row, "rx_error_ppm", facts->diag->readings.error_ppm);
    add_unless_zero(row, "tx_error_ppm", quality->peer_error_ppm);
    add_unless_zero(row, "rx_large_frame_lost", quality->rx_large_frame_lost);
    add_unless_zero(row, "tx_large_frame_lost", quality->tx_large_frame_lost);
    if (loses_large_frames(facts)) {
        row_add_uint(row, "mtu", mtu_of(facts));
        row_add_uint(row, "peer_mtu", quality->peer_mtu);
    }
    if (suspects_policer(facts))
        row_add_bool(row, "policer_suspected", true);
}
