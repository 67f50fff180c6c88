/* One daemon of each kind for each network namespace.
 *
 * A claim is a listening socket in the abstract name space, which belongs to the network namespace
 * and vanishes with the process. Any user can bind such a name, so each end asks the kernel who the
 * other is: our own daemons run as root, as the user "dldp", or as the same user as we do. */
#ifndef COMMON_VERDICT_CLAIM_H
#define COMMON_VERDICT_CLAIM_H

#include <event2/event.h>

struct claim;

/* Logs and returns NULL if a daemon of ours has the claim; the caller must then exit. A stranger
 * who has the name cannot stop us: we go on without it, and keep trying. Call this before the event
 * loop runs, as it looks up a user. 'program' must be static. */
struct claim *claim_create(struct event_base *base, const char *program);
void claim_destroy(struct claim *claim);

/* Hands over each connection from a daemon of ours. Without this, they are closed. */
void claim_serve(struct claim *claim, void (*accepted)(void *context, int fd), void *context);

/* A non-blocking connection to the daemon of ours that has the claim, or -1. */
int claim_connect(const char *program);

#endif
