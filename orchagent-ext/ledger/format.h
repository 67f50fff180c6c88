/* The ledger as text. docs/ledger.md describes it; every later release must be able to read it. */
#ifndef ORCHAGENT_EXT_LEDGER_FORMAT_H
#define ORCHAGENT_EXT_LEDGER_FORMAT_H

#include "orchagent-ext/ledger/ledger.h"

/* Where a ledger was written. */
struct ledger_origin {
    char boot[40];
    uint64_t namespace_inode;  /* The kernel reuses it. */
    uint64_t namespace_cookie; /* It never reuses this within a boot. 0 before Linux 5.14. */
};

enum ledger_part {
    LEDGER_WHOLE,
    LEDGER_BLOCKS /* What still holds after a boot, which undoes all that the marks cover. */
};

/* NULL if that part is empty. The caller frees it. */
char *ledger_to_text(const struct ledger *ledger, enum ledger_part part,
                     const struct ledger_origin *origin);

/* Fills an empty ledger. On failure it stays empty, and the static text returned says why. */
const char *ledger_from_text(const char *text, size_t len, struct ledger *ledger,
                             struct ledger_origin *origin);

#endif
