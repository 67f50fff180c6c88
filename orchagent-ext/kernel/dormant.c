#include "orchagent-ext/kernel/dormant.h"

#include <linux/if.h>
#include <netlink/netlink.h>
#include <netlink/route/link.h>

#include "common/base/log.h"

struct nl_sock *dormant_open(void)
{
    struct nl_sock *socket = xcheck(nl_socket_alloc());
    int error = nl_connect(socket, NETLINK_ROUTE);

    if (error >= 0)
        return socket;
    log_error("cannot open rtnetlink: %s", nl_geterror(error));
    nl_socket_free(socket);
    return NULL;
}

const char *dormant_change(struct nl_sock *socket, int ifindex, bool dormant)
{
    struct rtnl_link *link = xcheck(rtnl_link_alloc());
    struct rtnl_link *change = xcheck(rtnl_link_alloc());

    rtnl_link_set_ifindex(link, ifindex);
    rtnl_link_set_linkmode(change, dormant ? IF_LINK_MODE_DORMANT : IF_LINK_MODE_DEFAULT);
    /* The kernel ignores this on a port without carrier, so it never brings one up. */
    rtnl_link_set_operstate(change, dormant ? IF_OPER_DORMANT : IF_OPER_UP);

    int error = rtnl_link_change(socket, link, change, 0);
    rtnl_link_put(change);
    rtnl_link_put(link);
    return error < 0 && error != -NLE_NODEV ? nl_geterror(error) : NULL;
}
