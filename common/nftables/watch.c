#include "common/nftables/watch.h"

#include <arpa/inet.h>
#include <linux/netfilter.h>
#include <linux/netfilter/nf_tables.h>
#include <linux/netfilter/nfnetlink.h>
#include <netlink/attr.h>
#include <netlink/msg.h>
#include <netlink/netlink.h>
#include <stdlib.h>

#include "common/base/log.h"
#include "common/base/timer.h"

#define EVENT_BUFFER_BYTES (2 * 1024 * 1024)
#define MESSAGE_BUFFER_BYTES 65536

/* Tables, chains, rules, sets and elements all name their table in attribute 1. */
#define TABLE_ATTRIBUTE 1

struct table_watch {
    struct table_watch *next;
    const char *table;
    struct nl_sock *socket;
    struct event *readable;
    struct timer report_soon;
    uint16_t generation; /* Of the ruleset, as last seen. Each transaction adds one. */

    /* What one drain saw. */
    unsigned transactions; /* Those that touched the table. */
    bool touched;
    bool overflowed;
};

/* Each hears of every transaction, so each must be told which ones this process made. Otherwise two
 * large tables would overflow each other's socket, and be repaired in turn for ever. */
static struct table_watch *watches;

static int on_message(struct nl_msg *message, void *arg)
{
    struct table_watch *watch = arg;
    struct nlmsghdr *header = nlmsg_hdr(message);
    const struct nfgenmsg *generic = nlmsg_data(header);

    if (!nlmsg_valid_hdr(header, sizeof *generic))
        return NL_OK;
    if (NFNL_MSG_TYPE(header->nlmsg_type) == NFT_MSG_NEWGEN) {
        watch->generation = ntohs(generic->res_id);
        watch->transactions += watch->touched;
        watch->touched = false;
    } else if (generic->nfgen_family == NFPROTO_NETDEV) {
        const struct nlattr *table = nlmsg_find_attr(header, sizeof *generic, TABLE_ATTRIBUTE);

        watch->touched |= table && nla_strcmp(table, watch->table) == 0;
    }
    return NL_OK;
}

static void drain(struct table_watch *watch)
{
    struct nl_cb *callbacks = nl_socket_get_cb(watch->socket);
    int result = 0;

    watch->transactions = 0;
    watch->overflowed = false;
    while ((result = nl_recvmsgs_report(watch->socket, callbacks)) > 0 || result == -NLE_NOMEM)
        watch->overflowed |= result < 0;
    nl_cb_put(callbacks);
    /* We may have been woken halfway through a transaction's messages. */
    watch->transactions += watch->touched;
    watch->touched = false;
}

/* The answer looks like the end of a transaction that did not touch the table. */
static void ask_generation(struct table_watch *watch)
{
    struct nfgenmsg generic = {AF_UNSPEC, NFNETLINK_V0, 0};

    nl_send_simple(watch->socket, NFNL_SUBSYS_NFTABLES << 8 | NFT_MSG_GETGEN, 0, &generic,
                   sizeof generic);
    drain(watch);
}

static void skip_change(struct table_watch *watch, bool touches_table)
{
    uint16_t ours = watch->generation + 1;

    drain(watch);

    bool others = watch->transactions > touches_table;
    /* A large change of our own can overflow the socket, and so hide another's. */
    if (watch->overflowed) {
        ask_generation(watch);
        others |= watch->generation != ours;
    }
    if (others)
        timer_soon(&watch->report_soon);
}

void table_watch_skip_own_change(struct table_watch *watch)
{
    for (struct table_watch *each = watches; each; each = each->next)
        skip_change(each, each == watch);
}

static void on_readable(evutil_socket_t fd, short what, void *arg)
{
    struct table_watch *watch = arg;

    (void)fd;
    (void)what;
    drain(watch);
    if (watch->transactions || watch->overflowed)
        timer_soon(&watch->report_soon);
}

struct table_watch *table_watch_create(struct event_base *base, const char *table,
                                       void (*changed)(void *context), void *context)
{
    struct table_watch *watch = xzalloc(sizeof *watch);

    watch->table = table;
    watch->socket = xcheck(nl_socket_alloc());
    nl_socket_disable_auto_ack(watch->socket);
    nl_socket_disable_seq_check(watch->socket);
    nl_socket_set_msg_buf_size(watch->socket, MESSAGE_BUFFER_BYTES);
    nl_socket_modify_cb(watch->socket, NL_CB_VALID, NL_CB_CUSTOM, on_message, watch);

    int error = nl_connect(watch->socket, NETLINK_NETFILTER);
    if (error >= 0)
        error = nl_socket_add_membership(watch->socket, NFNLGRP_NFTABLES);
    if (error < 0) {
        log_error("cannot use nftables: %s", nl_geterror(error));
        table_watch_destroy(watch);
        return NULL;
    }

    nl_socket_set_buffer_size(watch->socket, EVENT_BUFFER_BYTES, 0);
    nl_socket_set_nonblocking(watch->socket);
    ask_generation(watch);
    timer_init(&watch->report_soon, base, changed, context);
    watch->readable = xcheck(
        event_new(base, nl_socket_get_fd(watch->socket), EV_READ | EV_PERSIST, on_readable, watch));
    event_add(watch->readable, NULL);
    watch->next = watches;
    watches = watch;
    return watch;
}

void table_watch_destroy(struct table_watch *watch)
{
    if (!watch)
        return;
    for (struct table_watch **link = &watches; *link; link = &(*link)->next) {
        if (*link == watch) {
            *link = watch->next;
            break;
        }
    }
    if (watch->readable)
        event_free(watch->readable);
    timer_destroy(&watch->report_soon);
    nl_socket_free(watch->socket);
    free(watch);
}
