/* One question to rtnetlink, and its answers. It shares nothing, so any thread may ask. It waits
 * for the kernel's RTNL lock, which a long dump gives up between batches. */
#ifndef COMMON_NETLINK_REQUEST_H
#define COMMON_NETLINK_REQUEST_H

#include <netlink/attr.h>
#include <netlink/msg.h>
#include <stdbool.h>

/* Returns whether to go on. */
typedef bool request_reply_fn(void *context, struct nlmsghdr *reply);

/* 'header' is the struct that messages of this type begin with. Add attributes with nla_put(). */
struct nl_msg *request_create(int type, int flags, const void *header, size_t size);

/* Frees 'request'. 'on_reply' may be NULL. Returns 0 or an errno value. */
int request_send(struct nl_msg *request, request_reply_fn *on_reply, void *context);

/* The value of an attribute of 1, 2 or 4 bytes; 0 for NULL. */
uint32_t attribute_number(const struct nlattr *attribute);

/* The attribute of that type within 'nest', which may be NULL; or NULL. */
struct nlattr *attribute_in(const struct nlattr *nest, int type);

#endif
