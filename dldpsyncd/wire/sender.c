#include "dldpsyncd/wire/sender.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/if_packet.h>
#include <linux/pkt_sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/base/timer.h"
#include "dldpsyncd/wire/filter.h"

#define BATCH_MAX 64
#define SEND_BUFFER_BYTES (4 * 1024 * 1024)

struct sender {
    /* Frames normally go through each port's queue, ahead of data. A port whose queue is stuck
     * keeps hold of this socket's buffer, so there is a second socket that bypasses the queues. */
    int fd;
    int bypass_fd;
    struct timer flush_soon;
    unsigned count;
    struct mmsghdr messages[BATCH_MAX];
    struct {
        struct sockaddr_ll to;
        struct iovec vector;
        uint64_t *errors;
        uint8_t data[FRAME_LEN_MAX];
    } frames[BATCH_MAX];
};

void sender_flush(struct sender *sender)
{
    for (unsigned done = 0; done < sender->count;) {
        int sent = sendmmsg(sender->fd, sender->messages + done, sender->count - done, 0);

        if (sent > 0) {
            done += (unsigned)sent;
            continue;
        }
        if (errno != EAGAIN || sendmsg(sender->bypass_fd, &sender->messages[done].msg_hdr, 0) < 0)
            ++*sender->frames[done].errors;
        done++;
    }
    sender->count = 0;
}

static void on_flush_soon(void *sender)
{
    sender_flush(sender);
}

void sender_queue(struct sender *sender, int ifindex, const uint8_t *frame, size_t len,
                  uint64_t *errors)
{
    if (sender->count == BATCH_MAX)
        sender_flush(sender);
    if (sender->count == 0)
        timer_soon(&sender->flush_soon);

    unsigned i = sender->count++;
    bool fits = len <= FRAME_LEN_MAX;

    sender->frames[i].vector =
        (struct iovec){fits ? memcpy(sender->frames[i].data, frame, len) : (void *)frame, len};
    sender->frames[i].to.sll_ifindex = ifindex;
    sender->frames[i].to.sll_protocol = htons(filter_kernel_protocol(frame));
    sender->frames[i].errors = errors;
    if (!fits)
        sender_flush(sender);
}

struct sender *sender_create(struct event_base *base)
{
    struct sender *sender = xzalloc(sizeof *sender);
    int priority = TC_PRIO_INTERACTIVE;
    int buffer = SEND_BUFFER_BYTES;
    int on = 1;

    sender->fd = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    sender->bypass_fd = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (sender->fd < 0 || sender->bypass_fd < 0) {
        int error = errno;

        sender_destroy(sender);
        errno = error;
        return NULL;
    }
    setsockopt(sender->fd, SOL_SOCKET, SO_PRIORITY, &priority, sizeof priority);
    setsockopt(sender->fd, SOL_SOCKET, SO_SNDBUF, &buffer, sizeof buffer);
    setsockopt(sender->bypass_fd, SOL_PACKET, PACKET_QDISC_BYPASS, &on, sizeof on);

    for (size_t i = 0; i < BATCH_MAX; i++) {
        sender->frames[i].to.sll_family = AF_PACKET;
        sender->messages[i].msg_hdr = (struct msghdr){
            .msg_name = &sender->frames[i].to,
            .msg_namelen = sizeof sender->frames[i].to,
            .msg_iov = &sender->frames[i].vector,
            .msg_iovlen = 1,
        };
    }
    timer_init(&sender->flush_soon, base, on_flush_soon, sender);
    return sender;
}

void sender_destroy(struct sender *sender)
{
    if (!sender)
        return;
    timer_destroy(&sender->flush_soon);
    if (sender->fd >= 0)
        close(sender->fd);
    if (sender->bypass_fd >= 0)
        close(sender->bypass_fd);
    free(sender);
}
