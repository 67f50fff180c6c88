#include "dldpsyncd/protocols/protocol.h"

#include <string.h>

void speaker_send(void *context, const uint8_t *frame, size_t len)
{
    struct speaker *speaker = context;

    speaker->host->send(speaker, frame, len);
}

void speaker_changed(void *context)
{
    struct speaker *speaker = context;

    speaker->host->changed(speaker);
}

bool speaker_may_blame_silence(void *context)
{
    struct speaker *speaker = context;

    return speaker->host->may_blame_silence(speaker);
}

bool speaker_has_spare(void *context, bool within_limit)
{
    struct speaker *speaker = context;

    return speaker->host->has_spare(speaker, within_limit);
}

void speaker_add_counter(struct row *row, const char *prefix, const char *name, uint64_t value)
{
    char field[40];

    stpcpy(stpcpy(field, prefix), name);
    row_add_uint(row, field, value);
}
