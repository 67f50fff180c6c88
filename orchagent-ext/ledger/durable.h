/* A file that must outlast a power cut. A thread writes it, so the caller never waits for a disk.
 */
#ifndef ORCHAGENT_EXT_LEDGER_DURABLE_H
#define ORCHAGENT_EXT_LEDGER_DURABLE_H

#include <stdbool.h>

struct durable;

struct durable *durable_create(const char *path);

/* Waits a few seconds for the last write. Returns whether it was made. */
bool durable_destroy(struct durable *durable);

/* Takes 'text'; NULL removes the file. Only the latest text is written, and only if it is new. A
 * write that fails is tried again. The first call starts the thread, with the caller's
 * capabilities. */
void durable_write(struct durable *durable, char *text);

/* Whether the latest text is on the disk. If not, '*error' is 0 or the last errno value. */
bool durable_is_written(struct durable *durable, int *error);

#endif
