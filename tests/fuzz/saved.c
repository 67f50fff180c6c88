/* What dldpsyncd reads back from STATE_DB: a block is never lost, and nothing unprintable gets in.
 */
#include "dldpsyncd/report/saved.h"
#include "dldpsyncd/report/history.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct history history = {0};
    struct saved_port saved;
    struct row in = {0};
    struct row out = {0};

    row_from_lines(&in, data, size);
    saved_port_read(&saved, SECOND, &in);
    REQUIRE((saved.status.reason && saved.verdict.block) || !row_is(&in, "dldp_down", "true"));
    saved_port_write(&saved, SECOND, &out);

    history_read(&history, &in);
    history_add(&history, &(struct transition){.from = "", .to = "", .reason = ""});
    history_write(&history, &out);
    ROW_FOR_EACH (field, &out)
        REQUIRE(is_printable(field.value));

    history_clear(&history);
    row_clear(&in);
    row_clear(&out);
    return 0;
}
