#include "dldpsyncd/wire/rtnl-worker.h"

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

struct request {
    int ifindex;
    struct groups leave;
    struct groups join;
    bool check_carrier;
};

struct rtnl_worker {
    const struct rtnl_worker_ops *ops;
    struct links *links;
    struct job *job;
    int fd;             /* Holds the memberships. */
    struct map netdevs; /* ifindex -> struct netdev, which it owns. */
    struct map waiting; /* Those of them that want something, oldest first. */
    size_t count;       /* Not 0 while the job has the batch. */
    struct request batch[BATCH_MAX];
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
    const struct rtnl_worker *worker = task;

    (void)cancelled; /* A batch is short, and a wait for the lock cannot be cut off. */
    for (const struct request *request = worker->batch; request < worker->batch + worker->count;
         request++) {
        /* The kernel counts, so joining a group and leaving it again changes nothing. */
        set_membership(worker->fd, request->ifindex, &request->join, PACKET_ADD_MEMBERSHIP);
        set_membership(worker->fd, request->ifindex, &request->leave, PACKET_DROP_MEMBERSHIP);
        if (request->check_carrier)
            links_ask(worker->links, request->ifindex);
    }
}

static struct request take_request(struct netdev *netdev)
{
    struct request request = {netdev->ifindex, .check_carrier = netdev->wants_carrier};

    if (netdev->owes_joined || !netdev->owner) {
        request.leave = netdev->joined;
        request.join = netdev->joined = netdev->wanted;
    }
    netdev->owes_joined = netdev->wants_carrier = false;
    return request;
}

static void start_batch(struct rtnl_worker *worker)
{
    if (worker->count)
        return;
    MAP_FOR_EACH (node, &worker->waiting) {
        struct netdev *netdev = node->value;

        worker->batch[worker->count++] = take_request(netdev);
        map_remove_int(&worker->waiting, netdev->ifindex);
        if (!netdev->owner)
            free(map_remove_int(&worker->netdevs, netdev->ifindex));
        if (worker->count == BATCH_MAX)
            break;
    }
    if (worker->count)
        job_start(worker->job, worker);
}

/* An owner that has asked again meanwhile waits for the newer answer. */
static void done(void *context)
{
    struct rtnl_worker *worker = context;

    links_read_answers(worker->links);
    for (const struct request *request = worker->batch; request < worker->batch + worker->count;
         request++) {
        const struct netdev *netdev = map_get_int(&worker->netdevs, request->ifindex);

        if (netdev && netdev->owner && !is_same(&request->join, &(struct groups){0}) &&
            !netdev->owes_joined)
            worker->ops->joined(netdev->owner);
        if (netdev && netdev->owner && request->check_carrier && !netdev->wants_carrier)
            worker->ops->carrier_checked(netdev->owner);
    }
    worker->count = 0;
    start_batch(worker);
}

static void enqueue(struct rtnl_worker *worker, struct netdev *netdev)
{
    map_put_int(&worker->waiting, netdev->ifindex, netdev);
    start_batch(worker);
}

void rtnl_worker_join(struct rtnl_worker *worker, int ifindex, const struct groups *groups,
                      void *owner)
{
    struct netdev *netdev = map_get_int(&worker->netdevs, ifindex);

    if (!netdev) {
        netdev = xzalloc(sizeof *netdev);
        netdev->ifindex = ifindex;
        map_put_int(&worker->netdevs, ifindex, netdev);
    }
    if (netdev->owner == owner && is_same(&netdev->wanted, groups))
        return;
    netdev->owner = owner;
    netdev->owes_joined = true;
    netdev->wanted = *groups;
    enqueue(worker, netdev);
}

void rtnl_worker_leave(struct rtnl_worker *worker, int ifindex)
{
    struct netdev *netdev = map_get_int(&worker->netdevs, ifindex);

    if (!netdev)
        return;
    *netdev = (struct netdev){ifindex, .joined = netdev->joined};
    enqueue(worker, netdev);
}

void rtnl_worker_check_carrier(struct rtnl_worker *worker, int ifindex)
{
    struct netdev *netdev = map_get_int(&worker->netdevs, ifindex);

    if (!netdev)
        return;
    netdev->wants_carrier = true;
    enqueue(worker, netdev);
}

struct rtnl_worker *rtnl_worker_create(struct event_base *base, struct links *links,
                                       const struct rtnl_worker_ops *ops)
{
    int fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);

    if (fd < 0)
        return NULL;

    struct rtnl_worker *worker = xzalloc(sizeof *worker);
    *worker = (struct rtnl_worker){ops, links, job_create(base, work, done, worker), fd};
    job_make_urgent(worker->job);
    return worker;
}

void rtnl_worker_destroy(struct rtnl_worker *worker)
{
    if (!worker)
        return;
    job_destroy(worker->job);
    close(worker->fd);
    map_clear(&worker->waiting, NULL);
    map_clear(&worker->netdevs, free);
    free(worker);
}
