/* What has been heard lately, for telling an operator what is wrong. It blocks nothing. */
#ifndef LIBDLDP_EVIDENCE_H
#define LIBDLDP_EVIDENCE_H

#include "libdldp/frame.h"
#include "libdldp/peers.h"

enum clue {
    CLUE_ANY_FRAME,
    CLUE_HEARD,
    CLUE_INTERVAL,
    CLUE_AUTH,
    CLUE_UNVERIFIED,
    CLUE_OWN_FRAME,
    CLUE_DUPLICATE,
    CLUE_NEIGHBOR_LIMIT,
    CLUE_STRAY_ECHO,
    CLUE_COUNT
};

struct evidence {
    const struct local *local;
    const struct peers *peers;
    struct {
        dldp_usec until[CLUE_COUNT];
        struct dldp_identity heard;
        bool peer_left;
        uint16_t peer_interval_s;
        uint8_t peer_auth_type;
        uint8_t stray_digest[DLDP_DIGEST_LEN];
    } seen;
};

void evidence_note(struct evidence *evidence, enum clue clue, const struct dldp_frame *frame);

/* 'frame' passed every check. */
void evidence_note_accepted(struct evidence *evidence, const struct dldp_frame *frame);

void evidence_note_silence(struct evidence *evidence);
void evidence_note_goodbye(struct evidence *evidence);
void evidence_clear(struct evidence *evidence);

static inline bool evidence_holds(const struct evidence *evidence, enum clue clue, dldp_usec now)
{
    return now < evidence->seen.until[clue];
}

void evidence_report(const struct evidence *evidence, struct dldp_evidence *out, dldp_usec now);

#endif
