/* Preloaded into dldpsyncd, this stands in for another program that holds the RTNL lock. The real
 * lock is one for the whole machine. While the file $HELD_RTNL exists, the calls that would wait
 * for the lock do wait, and each adds a byte to the file. */
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/if_packet.h>
#include <linux/netlink.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

static void wait_for_lock(void)
{
    const char *path = getenv("HELD_RTNL");
    int fd = path ? open(path, O_WRONLY | O_APPEND) : -1;

    if (fd < 0 || write(fd, ".", 1) < 0)
        return;
    close(fd);
    while (access(path, F_OK) == 0)
        usleep(10000);
}

static void wait_if_rtnetlink(int fd)
{
    int domain = 0;
    int protocol = 0;
    socklen_t len = sizeof domain;

    getsockopt(fd, SOL_SOCKET, SO_DOMAIN, &domain, &len);
    getsockopt(fd, SOL_SOCKET, SO_PROTOCOL, &protocol, &len);
    if (domain == AF_NETLINK && protocol == NETLINK_ROUTE)
        wait_for_lock();
}

#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

int setsockopt(int fd, int level, int optname, const void *optval, socklen_t optlen)
{
    if (level == SOL_PACKET &&
        (optname == PACKET_ADD_MEMBERSHIP || optname == PACKET_DROP_MEMBERSHIP))
        wait_for_lock();
    return REAL(setsockopt)(fd, level, optname, optval, optlen);
}

ssize_t send(int fd, const void *buf, size_t n, int flags)
{
    wait_if_rtnetlink(fd);
    return REAL(send)(fd, buf, n, flags);
}

ssize_t sendmsg(int fd, const struct msghdr *message, int flags)
{
    wait_if_rtnetlink(fd);
    return REAL(sendmsg)(fd, message, flags);
}
