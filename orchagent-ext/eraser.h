/* For --release: erases the verdicts and their results from STATE_DB. They would otherwise read as
 * blocks, and would become blocks again at the next start. */
#ifndef ORCHAGENT_EXT_ERASER_H
#define ORCHAGENT_EXT_ERASER_H

#include "common/daemon/daemon.h"

struct eraser;

/* Call before the event loop runs, which then does the work. The daemon's databases own it. Returns
 * NULL where there is no Redis, which a release does not need. */
struct eraser *eraser_create(struct daemon *daemon);

bool eraser_is_done(const struct eraser *eraser);

#endif
