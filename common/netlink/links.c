#include "common/netlink/links.h"

#include <errno.h>
#include <linux/if.h>
#include <linux/if_arp.h>
#include <linux/if_bonding.h>
#include <netlink/netlink.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/timer.h"
#include "common/netlink/request.h"

/* Messages are parsed here, not kept in libnl's link cache, whose objects are far larger. */

#define EVENT_BUFFER_BYTES (2 * 1024 * 1024)
#define MESSAGE_BUFFER_BYTES 65536
#define EVENTS_PER_TURN 64 /* So that a storm of them cannot starve the protocol. */
#define EVENTS_BEFORE_AN_ANSWER 1024
#define RESYNC_RETRY (100 * MILLISECOND)

struct links {
    struct nl_sock *events;
    struct event *readable;
    struct timer resync;
    struct map by_name;
    struct map by_index; /* Owns the links. */
    links_changed_fn *changed;
    void *context;
    usec_t log_debt;
};

static void report(struct links *links, const char *name)
{
    if (links->changed)
        links->changed(links->context, name);
}

static void remove_link(struct links *links, struct link *link)
{
    map_remove_int(&links->by_index, link->ifindex);
    map_remove(&links->by_name, link->name);
    report(links, link->name);
    free(link);
}

static void update_link(struct links *links, const struct link *news)
{
    struct link *link = map_get_int(&links->by_index, news->ifindex);

    if (link && strcmp(link->name, news->name) != 0) {
        remove_link(links, link);
        link = NULL;
    }
    if (!link) {
        struct link *namesake = map_get(&links->by_name, news->name);

        if (namesake)
            remove_link(links, namesake);
        link = xzalloc(sizeof *link);
        map_put_int(&links->by_index, news->ifindex, link);
        map_put(&links->by_name, news->name, link);
    }

    link->stale = false;
    if (link->ifindex && link->admin_up == news->admin_up && link->carrier == news->carrier &&
        link->drops == news->drops && link->mode_dormant == news->mode_dormant &&
        link->dormant == news->dormant && link->master == news->master &&
        link->standby == news->standby && link->mtu == news->mtu &&
        memcmp(link->mac, news->mac, sizeof link->mac) == 0)
        return;
    *link = *news;
    report(links, link->name);
}

/* Other kinds mean something else by IFLA_LINK: a veth names its peer. */
static bool sits_on_parent(const struct link *link)
{
    static const char *const kinds[] = {"vlan", "macvlan", "macvtap", "ipvlan", "ipvtap", "macsec"};

    for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
        if (link_is_kind(link, kinds[i]))
            return true;
    }
    return false;
}

static void read_relations(struct link *link, struct nlattr *const *attributes)
{
    const struct nlattr *kind = attribute_in(attributes[IFLA_LINKINFO], IFLA_INFO_KIND);
    const struct nlattr *role = attribute_in(attributes[IFLA_LINKINFO], IFLA_INFO_SLAVE_KIND);
    const struct nlattr *member = attribute_in(attributes[IFLA_LINKINFO], IFLA_INFO_SLAVE_DATA);

    if (kind)
        nla_strlcpy(link->kind, kind, sizeof link->kind);
    link->master = (int)attribute_number(attributes[IFLA_MASTER]);
    if (sits_on_parent(link) && !attributes[IFLA_LINK_NETNSID])
        link->parent = (int)attribute_number(attributes[IFLA_LINK]);
    link->standby =
        role && nla_strcmp(role, "bond") == 0 &&
        (attribute_number(attribute_in(member, IFLA_BOND_SLAVE_STATE)) != BOND_STATE_ACTIVE ||
         attribute_number(attribute_in(member, IFLA_BOND_SLAVE_MII_STATUS)) != BOND_LINK_UP);
}

static int on_message(struct nl_msg *message, void *arg)
{
    struct links *links = arg;
    struct nlmsghdr *header = nlmsg_hdr(message);
    const struct ifinfomsg *info = nlmsg_data(header);
    struct nlattr *attributes[IFLA_CARRIER_DOWN_COUNT + 1];

    /* AF_BRIDGE messages use the same types to say that a port left its bridge. */
    if ((header->nlmsg_type != RTM_NEWLINK && header->nlmsg_type != RTM_DELLINK) ||
        nlmsg_parse(header, sizeof *info, attributes, IFLA_CARRIER_DOWN_COUNT, NULL) < 0 ||
        info->ifi_family != AF_UNSPEC || info->ifi_type != ARPHRD_ETHER)
        return NL_OK;

    if (header->nlmsg_type == RTM_DELLINK) {
        struct link *link = map_get_int(&links->by_index, info->ifi_index);

        if (link)
            remove_link(links, link);
    } else if (attributes[IFLA_IFNAME] && attributes[IFLA_ADDRESS]) {
        struct link news = {
            .ifindex = info->ifi_index,
            .mtu = attribute_number(attributes[IFLA_MTU]),
            .admin_up = info->ifi_flags & IFF_UP,
            .carrier = info->ifi_flags & IFF_LOWER_UP,
            .drops = attribute_number(attributes[IFLA_CARRIER_DOWN_COUNT]),
            .mode_dormant = attribute_number(attributes[IFLA_LINKMODE]) == IF_LINK_MODE_DORMANT,
            .dormant = attribute_number(attributes[IFLA_OPERSTATE]) == IF_OPER_DORMANT,
        };

        nla_strlcpy(news.name, attributes[IFLA_IFNAME], sizeof news.name);
        nla_memcpy(news.mac, attributes[IFLA_ADDRESS], sizeof news.mac);
        read_relations(&news, attributes);
        update_link(links, &news);
    }
    return NL_OK;
}

static int open_socket(struct links *links, struct nl_sock **socket)
{
    *socket = xcheck(nl_socket_alloc());
    nl_socket_disable_auto_ack(*socket);
    nl_socket_disable_seq_check(*socket);
    nl_socket_set_msg_buf_size(*socket, MESSAGE_BUFFER_BYTES);
    nl_socket_modify_cb(*socket, NL_CB_VALID, NL_CB_CUSTOM, on_message, links);
    return nl_connect(*socket, NETLINK_ROUTE);
}

static int request_dump(struct nl_sock *socket)
{
    struct nl_msg *request = xcheck(nlmsg_alloc_simple(RTM_GETLINK, NLM_F_DUMP));
    struct ifinfomsg info = {.ifi_family = AF_UNSPEC};

    nlmsg_append(request, &info, sizeof info, NLMSG_ALIGNTO);
    nla_put_u32(request, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);

    int error = nl_send_auto(socket, request);
    nlmsg_free(request);
    return error < 0 ? error : nl_recvmsgs_default(socket);
}

/* Makes our view the kernel's. Returns a negative libnl error on failure. */
static int read_all(struct links *links)
{
    struct nl_sock *socket = NULL;

    MAP_FOR_EACH (node, &links->by_index)
        ((struct link *)node->value)->stale = true;

    int error = open_socket(links, &socket);
    if (error >= 0)
        error = request_dump(socket);
    nl_socket_free(socket);
    if (error < 0)
        return error;

    MAP_FOR_EACH (node, &links->by_index) {
        if (((struct link *)node->value)->stale)
            remove_link(links, node->value);
    }
    return 0;
}

static void resync(void *context)
{
    struct links *links = context;
    char discard[1];

    /* What is queued predates the gap, and would overwrite newer facts. */
    while (recv(nl_socket_get_fd(links->events), discard, sizeof discard, MSG_DONTWAIT) >= 0 ||
           errno == ENOBUFS)
        continue;
    if (read_all(links) < 0)
        timer_start(&links->resync, RESYNC_RETRY);
}

static void read_events(struct links *links, int limit)
{
    struct nl_cb *callbacks = nl_socket_get_cb(links->events);
    int result = 1;

    for (int i = 0; i < limit && result > 0; i++)
        result = nl_recvmsgs_report(links->events, callbacks);
    nl_cb_put(callbacks);

    if (result < 0 && result != -NLE_AGAIN) {
        if (rate_allows(&links->log_debt, 60 * SECOND, 3, monotonic_now()))
            log_notice("link events were lost (%s); reading all links again",
                       result == -NLE_NOMEM ? "netlink overflow" : nl_geterror(result));
        resync(links);
    }
}

static void on_readable(evutil_socket_t fd, short what, void *links)
{
    (void)fd;
    (void)what;
    read_events(links, EVENTS_PER_TURN);
}

/* The answer arrives among the events, so it can never overwrite a newer one. */
void links_ask(const struct links *links, int ifindex)
{
    struct {
        struct nlmsghdr header;
        struct ifinfomsg info;
        struct nlattr attribute;
        uint32_t mask;
    } request = {
        {sizeof request, RTM_GETLINK, NLM_F_REQUEST},
        {.ifi_index = ifindex},
        {NLA_HDRLEN + sizeof request.mask, IFLA_EXT_MASK},
        RTEXT_FILTER_SKIP_STATS,
    };

    send(nl_socket_get_fd(links->events), &request, sizeof request, 0);
}

void links_read_answers(struct links *links)
{
    read_events(links, EVENTS_BEFORE_AN_ANSWER);
}

/* We asked about a netdev that has gone, and an event says so. */
static int ignore_refusal(struct sockaddr_nl *from, struct nlmsgerr *error, void *arg)
{
    (void)from;
    (void)error;
    (void)arg;
    return NL_SKIP;
}

struct links *links_create(struct event_base *base, links_changed_fn *changed, void *context)
{
    struct links *links = xzalloc(sizeof *links);
    int error = open_socket(links, &links->events);

    timer_init(&links->resync, base, resync, links);
    if (error >= 0)
        error = nl_socket_add_membership(links->events, RTNLGRP_LINK);
    if (error >= 0) {
        nl_socket_set_buffer_size(links->events, EVENT_BUFFER_BYTES, 0);
        nl_socket_set_nonblocking(links->events);
        nl_socket_modify_err_cb(links->events, NL_CB_CUSTOM, ignore_refusal, NULL);
        do
            error = read_all(links);
        while (error == -NLE_DUMP_INTR);
    }
    if (error < 0) {
        log_error("cannot read the network interfaces: %s", nl_geterror(error));
        links_destroy(links);
        return NULL;
    }

    links->changed = changed;
    links->context = context;
    links->readable = xcheck(
        event_new(base, nl_socket_get_fd(links->events), EV_READ | EV_PERSIST, on_readable, links));
    event_add(links->readable, NULL);
    return links;
}

void links_destroy(struct links *links)
{
    if (!links)
        return;
    if (links->readable)
        event_free(links->readable);
    timer_destroy(&links->resync);
    nl_socket_free(links->events);
    map_clear(&links->by_name, NULL);
    map_clear(&links->by_index, free);
    free(links);
}

const struct link *links_find(const struct links *links, const char *name)
{
    return map_get(&links->by_name, name);
}

const struct link *links_find_index(const struct links *links, int ifindex)
{
    return map_get_int(&links->by_index, ifindex);
}

const struct map *links_all(const struct links *links)
{
    return &links->by_name;
}

const struct link *links_master(const struct links *links, const struct link *link)
{
    return link ? links_find_index(links, link->master) : NULL;
}

bool link_is_kind(const struct link *link, const char *kind)
{
    return link && strcmp(link->kind, kind) == 0;
}
