/* One daemon of each kind for each network namespace.
 *
 * A claim is a listening socket in the abstract name space, which belongs to the network namespace
 * and vanishes with the process. Any user can bind such a name, so each end asks the kernel who the
 * other is: our own daemons run as root, as the user "dldp", or as the same user as we do. */
#ifndef COMMON_VERDICT_CLAIM_H
#define COMMON_VERDICT_CLAIM_H

#include <stdbool.h>
#include <sys/types.h>

enum claim_result {
    CLAIM_OURS,
    CLAIM_TAKEN,      /* By a daemon of ours. The caller must exit. */
    CLAIM_UNAVAILABLE /* A stranger has the name. That must not stop us: go on without. */
};

/* Logs any result but the first, with which '*fd' is the socket; otherwise it is -1. Call it before
 * the event loop runs, as it looks up a user. */
enum claim_result claim_take(const char *program, int *fd);

/* A non-blocking connection to, or from, a daemon of ours; or -1. */
int claim_connect(const char *program);
int claim_accept(int fd);

#endif
