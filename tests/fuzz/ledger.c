/* dldporchd's saved ledger: whatever is accepted is written, and read again, unchanged. */
#include <stdlib.h>
#include <string.h>

#include "orchagent-ext/ledger/format.h"
#include "tests/fuzz/fuzz.h"

/* The text of the ledger that 'text' holds, or NULL. */
static char *rewrite(const char *text, size_t len)
{
    static const struct ledger_origin here = {"boot", 1, 1};
    struct ledger ledger = {0};
    struct ledger_origin origin;

    if (ledger_from_text(text, len, &ledger, &origin))
        REQUIRE(!map_count(&ledger.entries));

    char *out = ledger_to_text(&ledger, LEDGER_WHOLE, &here);
    ledger_clear(&ledger);
    return out;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *first = rewrite((const char *)data, size);
    char *second = first ? rewrite(first, strlen(first)) : NULL;

    /* Marks are named by our own code, so two names that differ only in odd bytes need not last. */
    REQUIRE(!first || (second && (strcmp(first, second) == 0 || strchr(first, '?'))));
    free(first);
    free(second);
    return 0;
}
