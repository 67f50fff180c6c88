#include "orchagent-ext/bond/driver.h"

#include <errno.h>
#include <linux/if.h>
#include <linux/if_bonding.h>
#include <linux/neighbour.h>
#include <stdlib.h>

#include "common/netlink/request.h"

/* IFLA_BOND_SLAVE_PRIO, which headers have only since Linux 6.0. */
#define MEMBER_PRIORITY 9

static struct nl_msg *link_request(int type, int flags, int ifindex)
{
    struct ifinfomsg info = {.ifi_index = ifindex};

    return request_create(type, flags, &info, sizeof info);
}

static struct nlattr *link_attribute(struct nlmsghdr *reply, int type)
{
    return nlmsg_find_attr(reply, sizeof(struct ifinfomsg), type);
}

static uint32_t number_in(const struct nlattr *nest, int type)
{
    return attribute_number(attribute_in(nest, type));
}

static bool on_bond(void *context, struct nlmsghdr *reply)
{
    struct bond *bond = context;
    const struct nlattr *data = attribute_in(link_attribute(reply, IFLA_LINKINFO), IFLA_INFO_DATA);
    uint8_t mode = number_in(data, IFLA_BOND_MODE);

    bond->mode = mode;
    bond->mode_dormant =
        attribute_number(link_attribute(reply, IFLA_LINKMODE)) == IF_LINK_MODE_DORMANT;
    bond->has_active =
        mode == BOND_MODE_ACTIVEBACKUP || mode == BOND_MODE_TLB || mode == BOND_MODE_ALB;
    bond->spreads = mode != BOND_MODE_ACTIVEBACKUP && mode != BOND_MODE_BROADCAST;
    bond->receives_by_address = mode == BOND_MODE_ALB;
    bond->active = (int)number_in(data, IFLA_BOND_ACTIVE_SLAVE);
    bond->primary = (int)number_in(data, IFLA_BOND_PRIMARY);
    bond->reselect = number_in(data, IFLA_BOND_PRIMARY_RESELECT);
    bond->aggregator =
        number_in(attribute_in(data, IFLA_BOND_AD_INFO), IFLA_BOND_AD_INFO_AGGREGATOR);
    return true;
}

static bool is_eligible(const struct bond *bond, const struct nlattr *data)
{
    if (number_in(data, IFLA_BOND_SLAVE_MII_STATUS) != BOND_LINK_UP)
        return false;
    if (bond->mode == BOND_MODE_8023AD &&
        number_in(data, IFLA_BOND_SLAVE_AD_AGGREGATOR_ID) != bond->aggregator)
        return false;
    return bond->has_active || number_in(data, IFLA_BOND_SLAVE_STATE) == BOND_STATE_ACTIVE;
}

static bool on_member(void *context, struct nlmsghdr *reply)
{
    struct bond *bond = context;
    const struct ifinfomsg *info = nlmsg_data(reply);
    const struct nlattr *name = link_attribute(reply, IFLA_IFNAME);
    const struct nlattr *data =
        attribute_in(link_attribute(reply, IFLA_LINKINFO), IFLA_INFO_SLAVE_DATA);

    if (!name || (int)attribute_number(link_attribute(reply, IFLA_MASTER)) != bond->ifindex)
        return true;

    struct member *member = xzalloc(sizeof *member);
    nla_strlcpy(member->name, name, sizeof member->name);
    nla_memcpy(member->mac, link_attribute(reply, IFLA_ADDRESS), sizeof member->mac);
    member->ifindex = info->ifi_index;
    member->priority = (int)number_in(data, MEMBER_PRIORITY);
    /* A bond with no link monitor takes every member to be up. */
    member->eligible = info->ifi_flags & IFF_LOWER_UP && is_eligible(bond, data);
    free(map_put(&bond->members, member->name, member));
    return true;
}

static int read_bond_alone(int ifindex, struct bond *bond)
{
    bond->ifindex = ifindex;
    return request_send(link_request(RTM_GETLINK, 0, ifindex), on_bond, bond);
}

int bond_read(int ifindex, struct bond *bond)
{
    int error = read_bond_alone(ifindex, bond);

    bond_clear(bond);
    if (error)
        return error;

    struct nl_msg *request = link_request(RTM_GETLINK, NLM_F_DUMP, 0);
    nla_put_u32(request, IFLA_MASTER, ifindex);
    nla_put_u32(request, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
    return request_send(request, on_member, bond);
}

void bond_clear(struct bond *bond)
{
    map_clear(&bond->members, free);
}

static int set_option(int ifindex, int option, const void *value, int size)
{
    struct nl_msg *request = link_request(RTM_NEWLINK, 0, ifindex);
    struct nlattr *info = nla_nest_start(request, IFLA_LINKINFO);

    nla_put_string(request, IFLA_INFO_KIND, "bond");

    struct nlattr *data = nla_nest_start(request, IFLA_INFO_DATA);
    nla_put(request, option, size, value);
    nla_nest_end(request, data);
    nla_nest_end(request, info);
    return request_send(request, NULL, NULL);
}

int bond_set_active(int ifindex, int member_ifindex)
{
    return set_option(ifindex, IFLA_BOND_ACTIVE_SLAVE, &member_ifindex, sizeof member_ifindex);
}

/* The driver chooses again whenever this option is written, even with the value that it has. */
int bond_reselect(int ifindex)
{
    struct bond bond = {0};
    int error = read_bond_alone(ifindex, &bond);

    if (error || !bond.has_active)
        return error;
    return set_option(ifindex, IFLA_BOND_PRIMARY_RESELECT, &bond.reselect, sizeof bond.reselect);
}

int bond_listen_for(int ifindex, const uint8_t mac[MAC_LEN], bool listen)
{
    struct ndmsg entry = {.ndm_family = AF_BRIDGE,
                          .ndm_ifindex = ifindex,
                          .ndm_state = NUD_PERMANENT,
                          .ndm_flags = NTF_SELF};
    struct nl_msg *request =
        request_create(listen ? RTM_NEWNEIGH : RTM_DELNEIGH, listen ? NLM_F_CREATE | NLM_F_EXCL : 0,
                       &entry, sizeof entry);

    nla_put(request, NDA_LLADDR, MAC_LEN, mac);

    int error = request_send(request, NULL, NULL);
    return !listen && error == ENOENT ? 0 : error;
}

int bond_set_dormant(int ifindex, bool dormant)
{
    struct bond bond = {0};
    int error = read_bond_alone(ifindex, &bond);

    if (error || (dormant && bond.mode_dormant))
        return error ? error : EEXIST;

    struct nl_msg *request = link_request(RTM_SETLINK, 0, ifindex);
    nla_put_u8(request, IFLA_LINKMODE, dormant ? IF_LINK_MODE_DORMANT : IF_LINK_MODE_DEFAULT);
    nla_put_u8(request, IFLA_OPERSTATE, dormant ? IF_OPER_DORMANT : IF_OPER_UP);
    return request_send(request, NULL, NULL);
}
