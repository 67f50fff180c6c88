#include "common/netlink/request.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/base/util.h"

#define REPLY_BUFFER_BYTES 65536
#define MORE_TO_COME (-1)

struct nl_msg *request_create(int type, int flags, const void *header, size_t size)
{
    struct nl_msg *request = xcheck(nlmsg_alloc_simple(type, NLM_F_REQUEST | NLM_F_ACK | flags));

    nlmsg_append(request, (void *)header, size, NLMSG_ALIGNTO);
    return request;
}

/* Not nl_recvmsgs(), which copies each message: there may be a million. */
static int receive_batch(int fd, void *buffer, request_reply_fn *on_reply, void *context)
{
    int len = (int)recv(fd, buffer, REPLY_BUFFER_BYTES, 0);

    if (len < 0)
        return errno == EINTR ? MORE_TO_COME : errno;
    for (struct nlmsghdr *reply = buffer; nlmsg_ok(reply, len); reply = nlmsg_next(reply, &len)) {
        /* Both begin with the result. */
        if (reply->nlmsg_type == NLMSG_DONE || reply->nlmsg_type == NLMSG_ERROR)
            return nlmsg_valid_hdr(reply, sizeof(int)) ? -*(const int *)nlmsg_data(reply) : 0;
        if (on_reply && !on_reply(context, reply))
            return 0;
    }
    return MORE_TO_COME;
}

int request_send(struct nl_msg *request, request_reply_fn *on_reply, void *context)
{
    const struct nlmsghdr *header = nlmsg_hdr(request);
    void *buffer = xcheck(malloc(REPLY_BUFFER_BYTES));
    int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
    int result = fd < 0 || send(fd, header, header->nlmsg_len, 0) < 0 ? errno : MORE_TO_COME;

    while (result == MORE_TO_COME)
        result = receive_batch(fd, buffer, on_reply, context);
    if (fd >= 0)
        close(fd);
    free(buffer);
    nlmsg_free(request);
    return result;
}

uint32_t attribute_number(const struct nlattr *attribute)
{
    switch (attribute ? nla_len(attribute) : 0) {
    case sizeof(uint8_t):
        return nla_get_u8(attribute);
    case sizeof(uint16_t):
        return nla_get_u16(attribute);
    case sizeof(uint32_t):
        return nla_get_u32(attribute);
    default:
        return 0;
    }
}

struct nlattr *attribute_in(const struct nlattr *nest, int type)
{
    return nest ? nla_find(nla_data(nest), nla_len(nest), type) : NULL;
}
