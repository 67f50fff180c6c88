#include "orchagent-ext/route/neigh-cache.h"

#include <arpa/inet.h>
#include <linux/neighbour.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/util.h"
#include "common/netlink/request.h"

/* NDA_FLAGS_EXT, which headers have only since Linux 5.16. Each of its flags names an owner. */
#define EXTENDED_FLAGS 15

#define STATIC_STATES (NUD_PERMANENT | NUD_NOARP)
#define VALID_STATES (STATIC_STATES | NUD_REACHABLE | NUD_STALE | NUD_DELAY | NUD_PROBE)

struct search {
    const struct map *devices;
    struct map *entries;
};

struct hop hop_make(int ifindex, const void *address, int len)
{
    struct hop hop = {.ifindex = ifindex};

    if (address && (len == sizeof(struct in_addr) || len == sizeof(struct in6_addr))) {
        hop.family = len == sizeof(struct in_addr) ? AF_INET : AF_INET6;
        memcpy(hop.address, address, len);
    }
    return hop;
}

struct hop_key hop_key(const struct hop *hop)
{
    struct hop_key key;
    int len = snprintf(key.text, sizeof key.text, "%d ", hop->ifindex);

    inet_ntop(hop->family, hop->address, key.text + len, sizeof key.text - len);
    return key;
}

static bool on_entry(void *context, struct nlmsghdr *reply)
{
    struct search *search = context;
    const struct ndmsg *header = nlmsg_data(reply);
    const struct nlattr *address = nlmsg_find_attr(reply, sizeof *header, NDA_DST);

    if (!address || !map_get_int(search->devices, header->ndm_ifindex))
        return true;

    struct neigh *entry = xzalloc(sizeof *entry);
    entry->hop = hop_make(header->ndm_ifindex, nla_data(address), nla_len(address));
    entry->valid = header->ndm_state & VALID_STATES;
    entry->dynamic = !(header->ndm_state & STATIC_STATES) &&
                     !(header->ndm_flags & NTF_EXT_LEARNED) &&
                     !attribute_number(nlmsg_find_attr(reply, sizeof *header, EXTENDED_FLAGS));
    free(map_put(search->entries, hop_key(&entry->hop).text, entry));
    return true;
}

int neigh_read(const struct map *devices, struct map *entries)
{
    struct ndmsg header = {.ndm_family = AF_UNSPEC};

    if (!map_count(devices))
        return 0;
    return request_send(request_create(RTM_GETNEIGH, NLM_F_DUMP, &header, sizeof header), on_entry,
                        &(struct search){devices, entries});
}

static int change(int type, int flags, const struct hop *hop)
{
    struct ndmsg header = {
        .ndm_family = hop->family, .ndm_ifindex = hop->ifindex, .ndm_state = NUD_FAILED};
    struct nl_msg *request = request_create(type, flags, &header, sizeof header);

    nla_put(request, NDA_DST,
            hop->family == AF_INET ? sizeof(struct in_addr) : sizeof(struct in6_addr),
            hop->address);
    return request_send(request, NULL, NULL);
}

int neigh_fail(const struct hop *hop)
{
    return change(RTM_NEWNEIGH, NLM_F_REPLACE, hop);
}

int neigh_forget(const struct hop *hop)
{
    return change(RTM_DELNEIGH, 0, hop);
}
