#include "dldpsyncd/wire/errands.h"

#include <linux/if_packet.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/base/job.h"

/* Few enough that their answers fit in the netlink socket. */
#define BATCH_MAX 16

/* It records what is wanted, and not each request, so nothing grows while the lock is held. */
struct netdev {
    int ifindex;
    void *owner;
    struct groups wanted;
    struct groups joined; /* Once the batch that is under way is done. */
    bool owes_joined;
    bool wants_carrier;
};

struct errand {
    int ifindex;
    struct groups leave;
    struct groups join;
    bool check_carrier;
};

struct errands {
    const struct errands_ops *ops;
    struct links *links;
    struct job *job;
    int fd;             /* Holds the memberships. */
    struct map netdevs; /* ifindex -> struct netdev, which it owns. */
    struct map waiting; /* Those of them that want something, oldest first. */
    size_t count;       /* Not 0 while the job has the batch. */
    struct errand batch[BATCH_MAX];
};

static bool is_same(const struct groups *a, const struct groups *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

static void set_membership(int fd, int ifindex, const struct groups *groups, int option)
{
    struct packet_mreq request = {
        .mr_ifindex = ifindex, .mr_type = PACKET_MR_MULTICAST, .mr_alen = MAC_LEN};

    for (size_t i = 0; i < PROTOCOL_COUNT; i++) {
        memcpy(request.mr_address, groups->macs[i], MAC_LEN);
        /* This fails only for a netdev that has just gone. */
        if (request.mr_address[0])
            setsockopt(fd, SOL_PACKET, option, &request, sizeof request);
    }
}

static void work(void *task, const atomic_bool *cancelled)
{
    const struct errands *errands = task;

    (void)cancelled; /* A batch is short, and a wait for the lock cannot be cut off. */
    for (const struct errand *errand = errands->batch; errand < errands->batch + errands->count;
         errand++) {
        /* The kernel counts, so joining a group and leaving it again changes nothing. */
        set_membership(errands->fd, errand->ifindex, &errand->join, PACKET_ADD_MEMBERSHIP);
        set_membership(errands->fd, errand->ifindex, &errand->leave, PACKET_DROP_MEMBERSHIP);
        if (errand->check_carrier)
            links_ask(errands->links, errand->ifindex);
    }
}

static struct errand take_errand(struct netdev *netdev)
{
    struct errand errand = {netdev->ifindex, .check_carrier = netdev->wants_carrier};

    if (netdev->owes_joined || !netdev->owner) {
        errand.leave = netdev->joined;
        errand.join = netdev->joined = netdev->wanted;
    }
    netdev->owes_joined = netdev->wants_carrier = false;
    return errand;
}

static void start_batch(struct errands *errands)
{
    if (errands->count)
        return;
    MAP_FOR_EACH (node, &errands->waiting) {
        struct netdev *netdev = node->value;

        errands->batch[errands->count++] = take_errand(netdev);
        map_remove_int(&errands->waiting, netdev->ifindex);
        if (!netdev->owner)
            free(map_remove_int(&errands->netdevs, netdev->ifindex));
        if (errands->count == BATCH_MAX)
            break;
    }
    if (errands->count)
        job_start(errands->job, errands);
}

/* An owner that has asked again meanwhile waits for the newer answer. */
static void done(void *context)
{
    struct errands *errands = context;

    links_read_answers(errands->links);
    for (const struct errand *errand = errands->batch; errand < errands->batch + errands->count;
         errand++) {
        const struct netdev *netdev = map_get_int(&errands->netdevs, errand->ifindex);

        if (netdev && netdev->owner && !is_same(&errand->join, &(struct groups){0}) &&
            !netdev->owes_joined)
            errands->ops->joined(netdev->owner);
        if (netdev && netdev->owner && errand->check_carrier && !netdev->wants_carrier)
            errands->ops->carrier_checked(netdev->owner);
    }
    errands->count = 0;
    start_batch(errands);
}

static void enqueue(struct errands *errands, struct netdev *netdev)
{
    map_put_int(&errands->waiting, netdev->ifindex, netdev);
    start_batch(errands);
}

void errands_join(struct errands *errands, int ifindex, const struct groups *groups, void *owner)
{
    struct netdev *netdev = map_get_int(&errands->netdevs, ifindex);

    if (!netdev) {
        netdev = xzalloc(sizeof *netdev);
        netdev->ifindex = ifindex;
        map_put_int(&errands->netdevs, ifindex, netdev);
    }
    if (netdev->owner == owner && is_same(&netdev->wanted, groups))
        return;
    netdev->owner = owner;
    netdev->owes_joined = true;
    netdev->wanted = *groups;
    enqueue(errands, netdev);
}

void errands_leave(struct errands *errands, int ifindex)
{
    struct netdev *netdev = map_get_int(&errands->netdevs, ifindex);

    if (!netdev)
        return;
    *netdev = (struct netdev){ifindex, .joined = netdev->joined};
    enqueue(errands, netdev);
}

void errands_check_carrier(struct errands *errands, int ifindex)
{
    struct netdev *netdev = map_get_int(&errands->netdevs, ifindex);

    if (!netdev)
        return;
    netdev->wants_carrier = true;
    enqueue(errands, netdev);
}

struct errands *errands_create(struct event_base *base, struct links *links,
                               const struct errands_ops *ops)
{
    int fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);

    if (fd < 0)
        return NULL;

    struct errands *errands = xzalloc(sizeof *errands);
    *errands = (struct errands){ops, links, job_create(base, work, done, errands), fd};
    job_make_urgent(errands->job);
    return errands;
}

void errands_destroy(struct errands *errands)
{
    if (!errands)
        return;
    job_destroy(errands->job);
    close(errands->fd);
    map_clear(&errands->waiting, NULL);
    map_clear(&errands->netdevs, free);
    free(errands);
}
