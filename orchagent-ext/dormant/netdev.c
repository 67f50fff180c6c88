#include "orchagent-ext/dormant/netdev.h"

#include <linux/if.h>
#include <netlink/route/link.h>

#include "common/base/util.h"

/* libnl has two names for ENODEV. */
static int result_of(int error)
{
    if (error >= 0)
        return 0;
    return error == -NLE_OBJ_NOTFOUND ? -NLE_NODEV : error;
}

int netdev_read(struct nl_sock *socket, int ifindex, struct netdev_state *state)
{
    struct rtnl_link *link = NULL;
    int error = result_of(rtnl_link_get_kernel(socket, ifindex, NULL, &link));

    if (error)
        return error;

    uint8_t operstate = rtnl_link_get_operstate(link);
    *state = (struct netdev_state){
        .in_use = rtnl_link_get_flags(link) & IFF_RUNNING,
        .dormant = operstate == IF_OPER_DORMANT,
        .mode_dormant = rtnl_link_get_linkmode(link) == IF_LINK_MODE_DORMANT,
    };
    rtnl_link_put(link);
    return 0;
}

int netdev_set_dormant(struct nl_sock *socket, int ifindex, unsigned parts, bool dormant)
{
    struct rtnl_link *link = xcheck(rtnl_link_alloc());
    struct rtnl_link *change = xcheck(rtnl_link_alloc());

    rtnl_link_set_ifindex(link, ifindex);
    if (parts & NETDEV_MODE)
        rtnl_link_set_linkmode(change, dormant ? IF_LINK_MODE_DORMANT : IF_LINK_MODE_DEFAULT);
    if (parts & NETDEV_STATE)
        rtnl_link_set_operstate(change, dormant ? IF_OPER_DORMANT : IF_OPER_UP);

    int error = rtnl_link_change(socket, link, change, 0);
    rtnl_link_put(change);
    rtnl_link_put(link);
    return result_of(error);
}
