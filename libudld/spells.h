/* Verdicts on a link whose carrier never lasts for a whole detection. Private to libudld.
 *
 * What each spell of carrier showed is added up, and judged when the carrier is lost once more. The
 * rules are those of DLDP: docs/link-quality.md. */
#ifndef LIBUDLD_SPELLS_H
#define LIBUDLD_SPELLS_H

#include "libudld/neighbors.h"

/* Begin with a zeroed struct with 'settings'. */
struct spells {
    const struct udld_settings *settings;

    /* Of the present spell of carrier. */
    udld_usec began_at;
    udld_usec ended_at;
    udld_usec denied_at; /* The last frame that did not list us. */
    bool vouched;        /* A neighbour listed us, or said goodbye. */

    /* Of the spells since one was vouched for. */
    udld_usec denied;
    udld_usec alone; /* For require_neighbor. */
    struct {
        udld_usec allowed; /* 0 unless a neighbour was two-way before them. */
        unsigned count;
        udld_usec duration;
    } silence;
};

void spells_forget(struct spells *spells, udld_usec now);
void spells_begin(struct spells *spells, udld_usec now);

/* A frame from a port that should hear us does not list us. */
void spells_note_denial(struct spells *spells, udld_usec now);

/* Returns why the port must be disabled, or UDLD_REASON_NONE. */
enum udld_reason spells_end(struct spells *spells, const struct neighbors *neighbors,
                            enum udld_link link, udld_usec now);

#endif
