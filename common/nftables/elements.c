#include "common/nftables/elements.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/netfilter.h>
#include <linux/netfilter/nf_tables.h>
#include <linux/netfilter/nfnetlink.h>
#include <net/if.h>
#include <netlink/attr.h>
#include <netlink/msg.h>
#include <netlink/netlink.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"

/* A transaction must fit the socket's send buffer. */
#define BATCH_BYTES 32768
#define MESSAGE_BYTES 256

struct elements {
    const char *table;
    void (*committed)(void *context);
    void *context;
    struct nl_sock *socket;
    bool failed;
    size_t len;
    uint8_t batch[BATCH_BYTES];
};

static struct nl_msg *begin_message(int type, int flags, uint8_t family, uint16_t resource)
{
    struct nl_msg *message = xcheck(nlmsg_alloc_size(MESSAGE_BYTES));
    struct nfgenmsg generic = {family, NFNETLINK_V0, htons(resource)};

    xcheck(nlmsg_put(message, 0, 0, type, 0, NLM_F_REQUEST | flags));
    nlmsg_append(message, &generic, sizeof generic, NLMSG_ALIGNTO);
    return message;
}

static void end_message(struct elements *elements, struct nl_msg *message)
{
    const struct nlmsghdr *header = nlmsg_hdr(message);

    memcpy(elements->batch + elements->len, header, header->nlmsg_len);
    elements->len += header->nlmsg_len;
    nlmsg_free(message);
}

static void add_marker(struct elements *elements, int type)
{
    end_message(elements, begin_message(type, 0, AF_UNSPEC, NFNL_SUBSYS_NFTABLES));
}

/* The kernel does the work during the call, and answers only with errors. */
static void send_batch(struct elements *elements)
{
    if (!elements->len)
        return;
    add_marker(elements, NFNL_MSG_BATCH_END);

    bool failed = nl_sendto(elements->socket, elements->batch, elements->len) < 0;
    while (recv(nl_socket_get_fd(elements->socket), NULL, 0, MSG_DONTWAIT) >= 0 || errno == ENOBUFS)
        failed = true;
    elements->len = 0;
    elements->failed |= failed;
    if (!failed)
        elements->committed(elements->context);
}

static struct nl_msg *element_message(const struct elements *elements, int type, int flags,
                                      const char *set, const char *name)
{
    struct nl_msg *message =
        begin_message(NFNL_SUBSYS_NFTABLES << 8 | type, flags, NFPROTO_NETDEV, 0);
    char key[IFNAMSIZ] = {0};

    nla_put_string(message, NFTA_SET_ELEM_LIST_TABLE, elements->table);
    nla_put_string(message, NFTA_SET_ELEM_LIST_SET, set);

    struct nlattr *list = nla_nest_start(message, NFTA_SET_ELEM_LIST_ELEMENTS);
    struct nlattr *element = nla_nest_start(message, NFTA_LIST_ELEM);
    struct nlattr *data = nla_nest_start(message, NFTA_SET_ELEM_KEY);
    copy_text(key, sizeof key, name);
    nla_put(message, NFTA_DATA_VALUE, sizeof key, key);
    nla_nest_end(message, data);
    nla_nest_end(message, element);
    nla_nest_end(message, list);
    return message;
}

void elements_queue(struct elements *elements, bool add, const char *set, const char *name)
{
    if (BATCH_BYTES - elements->len < (size_t)2 * MESSAGE_BYTES)
        send_batch(elements);
    if (!elements->len)
        add_marker(elements, NFNL_MSG_BATCH_BEGIN);
    end_message(elements, element_message(elements, add ? NFT_MSG_NEWSETELEM : NFT_MSG_DELSETELEM,
                                          add ? NLM_F_CREATE | NLM_F_EXCL : 0, set, name));
}

bool elements_contain(struct elements *elements, const char *set, const char *name)
{
    struct nl_msg *request = element_message(elements, NFT_MSG_GETSETELEM, 0, set, name);
    struct nlmsghdr reply = {0};

    if (nl_send(elements->socket, request) >= 0)
        recv(nl_socket_get_fd(elements->socket), &reply, sizeof reply, MSG_DONTWAIT);
    nlmsg_free(request);
    return reply.nlmsg_type == (NFNL_SUBSYS_NFTABLES << 8 | NFT_MSG_NEWSETELEM);
}

bool elements_commit(struct elements *elements)
{
    send_batch(elements);

    bool failed = elements->failed;
    elements->failed = false;
    return !failed;
}

struct elements *elements_create(const char *table, void (*committed)(void *context), void *context)
{
    struct elements *elements = xzalloc(sizeof *elements);

    elements->table = table;
    elements->committed = committed;
    elements->context = context;
    elements->socket = xcheck(nl_socket_alloc());

    int error = nl_connect(elements->socket, NETLINK_NETFILTER);
    if (error < 0) {
        log_error("cannot use nftables: %s", nl_geterror(error));
        elements_destroy(elements);
        return NULL;
    }
    nl_socket_set_buffer_size(elements->socket, 0, BATCH_BYTES);
    return elements;
}

void elements_destroy(struct elements *elements)
{
    if (!elements)
        return;
    nl_socket_free(elements->socket);
    free(elements);
}
