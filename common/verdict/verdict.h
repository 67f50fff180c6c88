/* A verdict: whether one port must be blocked, and why. It knows no protocol.
 *
 * It travels through STATE_DB and over a local socket, and may arrive twice or late. Its generation
 * settles that: the newest wins. The absence of a verdict means nothing. */
#ifndef COMMON_VERDICT_VERDICT_H
#define COMMON_VERDICT_VERDICT_H

#include "common/base/map.h"
#include "common/base/row.h"

/* A reading of the monotonic clock, so that it grows across restarts with nothing stored. */
typedef uint64_t generation_t;

#define GENERATION_NONE ((generation_t)0)    /* Nobody has judged the port. */
#define GENERATION_EARLIER ((generation_t)1) /* From another boot, or stored without one. */

/* Greater than any that this process, or an earlier one, has made or read. */
generation_t generation_next(void);

/* "<boot>-<microseconds>"; "0" and "1" for the two constants. */
struct generation_text {
    char text[32];
};
struct generation_text generation_text(generation_t generation);

/* GENERATION_NONE for what is malformed, or lies in the future and so could never be overtaken. */
generation_t generation_parse(const char *text);

#define VERDICT_REASON_SIZE 32

/* The reason of a block that outlived the record of its cause. */
#define VERDICT_RESTORED "restored"

/* A zeroed struct is no verdict. */
struct verdict {
    generation_t generation;
    bool block;
    char reason[VERDICT_REASON_SIZE]; /* Of a block: lower-case letters, digits and '_'. */
};

/* A reason of any other form becomes VERDICT_RESTORED. */
struct verdict verdict_make(generation_t generation, bool block, const char *reason);

/* Whether 'news' replaces 'held'. Verdicts from an earlier boot cannot be put in order, and among
 * them a block wins: it ends by itself on a good link. */
bool verdict_supersedes(const struct verdict *news, const struct verdict *held);

/* From the fields `dldp_down`, `reason` and `generation`, which DLDP_PORT_TABLE and
 * DLDP_ENFORCE_TABLE both have. A row without the last is as old as can be. 'row' may be NULL. */
struct verdict verdict_from_row(const struct row *row);

#endif
