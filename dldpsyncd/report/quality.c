#include "dldpsyncd/report/quality.h"

#include <stdio.h>
#include <string.h>

static bool mtus_differ(const struct port_view *view, const struct link_quality *quality)
{
    return quality->peer_mtu && quality->peer_mtu != view->mtu;
}

static bool loses_large_frames(const struct port_view *view, const struct link_quality *quality)
{
    return quality->rx_large_frame_lost || quality->tx_large_frame_lost ||
           mtus_differ(view, quality);
}

/* A policer drops frames whole. Damaged ones point at the strand. */
static bool suspects_policer(const struct port_view *view, const struct link_quality *quality,
                             bool policed)
{
    return policed && quality->rx_loss_percent && !view->error_ppm;
}

/* Adds a clause to the detail, if there is a value to put in it. */
static void add_clause(struct warning *warning, const char *before, unsigned value,
                       const char *after)
{
    size_t len = strlen(warning->detail);

    if (value)
        snprintf(warning->detail + len, sizeof warning->detail - len, "%s%s%u%s", len ? "; " : "",
                 before, value, after);
}

static void warn_of_size(const struct port_view *view, const struct link_quality *quality,
                         struct warnings *warnings)
{
    struct warning *warning =
        warn(warnings, "large_frames_lost", "our MTU is %u, the neighbor's is %u", view->mtu,
             quality->peer_mtu);

    add_clause(warning, "our frames of ", quality->tx_large_frame_lost,
               " bytes do not reach it, and small ones do");
    add_clause(warning, "its frames of ", quality->rx_large_frame_lost,
               " bytes do not reach us, and small ones do");
}

static void warn_of_errors(const struct port_view *view, const struct link_quality *quality,
                           struct warnings *warnings)
{
    struct warning *warning = warn(warnings, "receive_errors", "%s", "");

    add_clause(warning, "", view->error_ppm, " in a million frames reach us damaged");
    add_clause(warning, "", quality->peer_error_ppm,
               " in a million of our frames reach the neighbor damaged");
}

void quality_warn(const struct port_view *view, const struct link_quality *quality, bool policed,
                  struct warnings *warnings)
{
    if (quality->rx_loss_percent)
        warn(warnings, "lossy_rx", "about %u%% of the neighbor's frames do not reach us%s",
             quality->rx_loss_percent,
             suspects_policer(view, quality, policed)
                 ? "; the policer on the way to the CPU is a likelier cause than the link"
                 : "");
    if (quality->tx_loss_percent)
        warn(warnings, "lossy_tx", "about %u%% of our frames do not reach the neighbor",
             quality->tx_loss_percent);
    if (view->error_ppm || quality->peer_error_ppm)
        warn_of_errors(view, quality, warnings);
    if (loses_large_frames(view, quality))
        warn_of_size(view, quality, warnings);
}

static void add_unless_zero(struct row *row, const char *name, unsigned value)
{
    if (value)
        row_add_uint(row, name, value);
}

void quality_to_row(const struct port_view *view, const struct link_quality *quality, bool policed,
                    struct row *row)
{
    add_unless_zero(row, "rx_loss_percent", quality->rx_loss_percent);
    add_unless_zero(row, "tx_loss_percent", quality->tx_loss_percent);
    add_unless_zero(row, "rx_error_ppm", view->error_ppm);
    add_unless_zero(row, "tx_error_ppm", quality->peer_error_ppm);
    add_unless_zero(row, "rx_large_frame_lost", quality->rx_large_frame_lost);
    add_unless_zero(row, "tx_large_frame_lost", quality->tx_large_frame_lost);
    if (loses_large_frames(view, quality)) {
        row_add_uint(row, "mtu", view->mtu);
        row_add_uint(row, "peer_mtu", quality->peer_mtu);
    }
    if (suspects_policer(view, quality, policed))
        row_add_bool(row, "policer_suspected", true);
}
