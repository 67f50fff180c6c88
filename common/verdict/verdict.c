#include "common/verdict/verdict.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "common/base/boot.h"

#define BOOT_DIGITS 8

/* Many generations made within one microsecond run a little ahead of the clock. */
#define CLOCK_LEAD_MAX (10 * MILLISECOND)

static generation_t newest = GENERATION_EARLIER;

generation_t generation_next(void)
{
    generation_t now = (generation_t)monotonic_now();

    newest = now > newest ? now : newest + 1;
    return newest;
}

struct generation_text generation_text(generation_t generation)
{
    struct generation_text out;

    if (generation <= GENERATION_EARLIER)
        snprintf(out.text, sizeof out.text, "%" PRIu64, generation);
    else
        snprintf(out.text, sizeof out.text, "%.*s-%" PRIu64, BOOT_DIGITS, boot_id(), generation);
    return out;
}

generation_t generation_parse(const char *text)
{
    generation_t generation = GENERATION_NONE;

    if (parse_uint(text, GENERATION_EARLIER, &generation))
        return generation;
    if (strspn(text, "0123456789abcdef") != BOOT_DIGITS || text[BOOT_DIGITS] != '-' ||
        !parse_uint(text + BOOT_DIGITS + 1, UINT64_MAX, &generation))
        return GENERATION_NONE;
    if (strncmp(text, boot_id(), BOOT_DIGITS) != 0)
        return GENERATION_EARLIER;
    if (generation > (generation_t)(monotonic_now() + CLOCK_LEAD_MAX))
        return GENERATION_NONE;
    if (generation > newest)
        newest = generation;
    return generation;
}

struct verdict verdict_make(generation_t generation, bool block, const char *reason)
{
    struct verdict verdict = {generation, block && generation != GENERATION_NONE, ""};
    size_t len = strspn(reason, "abcdefghijklmnopqrstuvwxyz0123456789_");
    bool is_word = len && len < sizeof verdict.reason && !reason[len];

    if (verdict.block)
        copy_text(verdict.reason, sizeof verdict.reason, is_word ? reason : VERDICT_RESTORED);
    return verdict;
}

bool verdict_supersedes(const struct verdict *news, const struct verdict *held)
{
    return news->generation == held->generation ? news->block && !held->block
                                                : news->generation > held->generation;
}

struct verdict verdict_from_row(const struct row *row)
{
    const char *generation = row_get(row, "generation");
    bool block = row_is(row, "dldp_down", "true");

    if (!block && !row_is(row, "dldp_down", "false"))
        return (struct verdict){0};
    if (!generation)
        generation = block || !row_is(row, "verdict_known", "false") ? "1" : "0";
    return verdict_make(generation_parse(generation), block, row_text(row, "reason"));
}
