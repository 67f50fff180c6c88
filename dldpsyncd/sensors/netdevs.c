#include "dldpsyncd/sensors/netdevs.h"

#include <linux/if_link.h>
#include <linux/rtnetlink.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/job.h"
#include "common/base/log.h"
#include "common/base/timer.h"
#include "common/netlink/request.h"

struct reading {
    int ifindex;
    struct error_counts counts;
};

/* The thread's, while it runs. */
struct dump {
    struct reading *readings;
    size_t count;
    size_t capacity;
    int error;
};

struct netdev_errors {
    const struct links *links;
    const struct map *ports;
    error_counts_fn *counted;
    void *context;
    struct timer timer;
    struct job *job;
    struct dump dump;
    int logged_error;
};

/* Some drivers give only the total, which also has the frames that the host had no room for. */
static uint64_t count_damaged(const struct rtnl_link_stats64 *stats)
{
    uint64_t named = stats->rx_crc_errors + stats->rx_frame_errors;
    uint64_t harmless = stats->rx_length_errors + stats->rx_over_errors + stats->rx_fifo_errors +
                        stats->rx_missed_errors;

    return stats->rx_errors > named + harmless ? stats->rx_errors - harmless : named;
}

static bool on_reply(void *context, struct nlmsghdr *reply)
{
    struct dump *dump = context;
    const struct if_stats_msg *header = nlmsg_data(reply);
    const struct nlattr *attribute = nlmsg_find_attr(reply, sizeof *header, IFLA_STATS_LINK_64);
    struct rtnl_link_stats64 stats = {0};

    if (!attribute)
        return true;
    if (dump->count == dump->capacity) {
        dump->capacity = 2 * dump->capacity + 16;
        dump->readings = xcheck(realloc(dump->readings, dump->capacity * sizeof *dump->readings));
    }
    nla_memcpy(&stats, attribute, sizeof stats);
    dump->readings[dump->count++] =
        (struct reading){(int)header->ifindex, {stats.rx_packets, count_damaged(&stats)}};
    return true;
}

static void read_counters(void *task, const atomic_bool *cancelled)
{
    struct dump *dump = task;
    struct if_stats_msg header = {.filter_mask = IFLA_STATS_FILTER_BIT(IFLA_STATS_LINK_64)};

    (void)cancelled;
    dump->count = 0;
    dump->error = request_send(request_create(RTM_GETSTATS, NLM_F_DUMP, &header, sizeof header),
                               on_reply, dump);
}

static void on_read(void *context)
{
    struct netdev_errors *errors = context;
    const struct dump *dump = &errors->dump;

    if (dump->error && dump->error != errors->logged_error)
        log_warning("cannot read the ports' error counters: %s", strerror(dump->error));
    errors->logged_error = dump->error;
    for (size_t i = 0; i < dump->count; i++) {
        const struct link *link = links_find_index(errors->links, dump->readings[i].ifindex);

        if (link)
            errors->counted(errors->context, link->name, &dump->readings[i].counts);
    }
    timer_start(&errors->timer, ERRORS_PERIOD);
}

static void on_timer(void *context)
{
    struct netdev_errors *errors = context;

    if (map_count(errors->ports))
        job_start(errors->job, &errors->dump);
    else
        timer_start(&errors->timer, ERRORS_PERIOD);
}

struct netdev_errors *netdev_errors_create(struct event_base *base, const struct links *links,
                                           const struct map *ports, error_counts_fn *counted,
                                           void *context)
{
    struct netdev_errors *errors = xzalloc(sizeof *errors);

    *errors = (struct netdev_errors){links, ports, counted, context};
    errors->job = job_create(base, read_counters, on_read, errors);
    timer_init(&errors->timer, base, on_timer, errors);
    timer_start(&errors->timer, ERRORS_PERIOD);
    return errors;
}

void netdev_errors_destroy(struct netdev_errors *errors)
{
    if (!errors)
        return;
    job_destroy(errors->job);
    timer_destroy(&errors->timer);
    free(errors->dump.readings);
    free(errors);
}
