/* Whole files, read and replaced at once. Both return 0 or an errno value. */
#ifndef ORCHAGENT_EXT_LEDGER_FILE_H
#define ORCHAGENT_EXT_LEDGER_FILE_H

#include <stdbool.h>
#include <stddef.h>

/* On success the caller frees '*text'. */
int file_read(const char *path, char **text, size_t *len);

/* A reader sees the old contents or the new. A 'text' of NULL removes the file. With 'sync', it
 * returns once that is on the disk. */
int file_replace(const char *path, const char *text, bool sync);

#endif
