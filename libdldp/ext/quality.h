/* What two of our own tell each other about the link between them: each numbers its frames, and
 * reports what it missed of the other's. docs/link-quality.md gives the rules. */
#ifndef LIBDLDP_EXT_QUALITY_H
#define LIBDLDP_EXT_QUALITY_H

#include "libdldp/port.h"

/* The link has changed, or DLDP has been started on it. */
void dldp_quality_start_afresh(struct dldp_port *port);

/* Frames that are missing now, or after a delay of ours, are not the link's fault. */
void dldp_quality_excuse(struct dldp_port *port);
void dldp_quality_note_delay(struct dldp_port *port, usec_t delay);

/* For a frame that is about to leave with a trailer. */
void dldp_quality_declare(struct dldp_port *port, struct dldp_frame *frame);

/* For an accepted frame, once its sender is in the table; and for one that was refused. */
void dldp_quality_learn(struct dldp_port *port, const struct dldp_frame *frame);
void dldp_quality_note_refusal(struct dldp_port *port, const struct dldp_frame *frame,
                               enum dldp_drop drop);

/* Follows dldp_quality_learn(). The policy may disable the port. */
void dldp_quality_tell_policy(struct dldp_port *port, const struct dldp_neighbor *peer,
                              const struct dldp_frame *frame, bool peer_is_new);

/* The one port that we hear, if it numbers its frames; otherwise NULL. With 'mutual', also NULL if
 * it does not report on ours. */
struct dldp_neighbor *dldp_quality_partner(const struct dldp_port *port, bool mutual);

/* Adds to a zeroed struct. */
void dldp_quality_report(const struct dldp_port *port, struct link_quality *out);

#endif
