#include "common/verdict/claim.h"

#include <errno.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/base/log.h"
#include "common/base/timer.h"

#define SERVICE_USER "dldp"
#define RETRY_DELAY SECOND

/* A twin that started with us may have bound the name, and not be listening yet. */
#define START_TRIES 20
#define START_PAUSE (10 * MILLISECOND)

struct claim {
    struct event_base *base;
    const char *program;
    int fd;
    struct event *readable;
    struct timer retry;
    void (*accepted)(void *context, int fd);
    void *context;
};

/* Root's, if there is no such user. */
static uid_t service_uid(void)
{
    static bool known;
    static uid_t uid;

    if (!known) {
        const struct passwd *user = getpwnam(SERVICE_USER);

        uid = user ? user->pw_uid : 0;
        known = true;
    }
    return uid;
}

/* Returns 'fd' if its other end is one of ours. Otherwise it closes it, and returns -1. */
static int if_trusted(int fd)
{
    struct ucred peer;
    socklen_t len = sizeof peer;

    if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &len) == 0 &&
        (peer.uid == 0 || peer.uid == geteuid() || peer.uid == service_uid()))
        return fd;
    close(fd);
    return -1;
}

/* A socket that listens on the program's name, or is connected to it; or -1 with errno set. */
static int open_socket(const char *program, bool listening)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    socklen_t len = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + 1 + strlen(program));
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    copy_text(address.sun_path + 1, sizeof address.sun_path - 1, program);
    if (fd < 0 || (listening ? bind(fd, &address, len) == 0 && listen(fd, SOMAXCONN) == 0
                             : connect(fd, &address, len) == 0))
        return fd;

    int error = errno;
    close(fd);
    errno = error;
    return -1;
}

int claim_connect(const char *program)
{
    int fd = open_socket(program, false);

    return fd < 0 ? -1 : if_trusted(fd);
}

static void on_readable(evutil_socket_t listener, short what, void *arg)
{
    struct claim *claim = arg;
    int fd = accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

    (void)what;
    if (fd < 0 || if_trusted(fd) < 0)
        return;
    if (claim->accepted)
        claim->accepted(claim->context, fd);
    else
        close(fd);
}

static bool take(struct claim *claim)
{
    claim->fd = open_socket(claim->program, true);
    if (claim->fd < 0)
        return false;
    claim->readable =
        xcheck(event_new(claim->base, claim->fd, EV_READ | EV_PERSIST, on_readable, claim));
    event_add(claim->readable, NULL);
    return true;
}

static void on_retry(void *context)
{
    struct claim *claim = context;

    if (take(claim))
        log_notice("the socket @%s is ours now", claim->program);
    else
        timer_start(&claim->retry, RETRY_DELAY);
}

struct claim *claim_create(struct event_base *base, const char *program)
{
    struct claim *claim = xzalloc(sizeof *claim);
    int error = 0;

    *claim = (struct claim){.base = base, .program = program};
    timer_init(&claim->retry, base, on_retry, claim);
    service_uid();
    for (int tries = 0; tries < START_TRIES; tries++) {
        if (take(claim))
            return claim;
        error = errno;

        int twin = claim_connect(program);
        if (twin >= 0) {
            close(twin);
            log_error("%s is already running in this network namespace, which has room for one",
                      program);
            claim_destroy(claim);
            return NULL;
        }
        usleep(START_PAUSE);
    }
    log_warning("going on without the socket @%s: %s", program,
                error == EADDRINUSE ? "another user's program has it" : strerror(error));
    timer_start(&claim->retry, RETRY_DELAY);
    return claim;
}

void claim_serve(struct claim *claim, void (*accepted)(void *context, int fd), void *context)
{
    claim->accepted = accepted;
    claim->context = context;
}

void claim_destroy(struct claim *claim)
{
    if (!claim)
        return;
    if (claim->readable) {
        event_free(claim->readable);
        close(claim->fd);
    }
    timer_destroy(&claim->retry);
    free(claim);
}
