#include "orchagent-ext/tc/classifier.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/if_ether.h>
#include <linux/pkt_cls.h>
#include <linux/pkt_sched.h>

#include "common/netlink/request.h"

/* Early, since an earlier classifier may end the search; but not 1, which most programs take and
 * which only classifiers of one kind can share. */
#define PRIORITY 7U
#define HANDLE 0xd1d9

#define INGRESS TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_INGRESS)
#define EGRESS TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_EGRESS)

static int ask_qdisc(int type, int flags, int ifindex)
{
    struct tcmsg header = {
        .tcm_ifindex = ifindex, .tcm_handle = TC_H_MAJ(TC_H_CLSACT), .tcm_parent = TC_H_CLSACT};
    struct nl_msg *request = request_create(type, flags, &header, sizeof header);

    nla_put_string(request, TCA_KIND, "clsact");
    return request_send(request, NULL, NULL);
}

/* A change that changes nothing. */
int qdisc_find(int ifindex)
{
    return ask_qdisc(RTM_NEWQDISC, 0, ifindex);
}

int qdisc_add(int ifindex)
{
    return ask_qdisc(RTM_NEWQDISC, NLM_F_CREATE | NLM_F_EXCL, ifindex);
}

static bool on_classifier(void *found, struct nlmsghdr *reply)
{
    (void)reply;
    *(bool *)found = true;
    return false;
}

static int look_for_classifiers(int ifindex, uint32_t parent, bool *found)
{
    struct tcmsg header = {.tcm_ifindex = ifindex, .tcm_parent = parent};

    return request_send(request_create(RTM_GETTFILTER, NLM_F_DUMP, &header, sizeof header),
                        on_classifier, found);
}

int qdisc_remove_if_unused(int ifindex)
{
    bool used = false;
    int error = look_for_classifiers(ifindex, INGRESS, &used);

    if (!error)
        error = look_for_classifiers(ifindex, EGRESS, &used);
    return error || used ? error : ask_qdisc(RTM_DELQDISC, 0, ifindex);
}

static struct nl_msg *classifier_request(int type, int flags, int ifindex)
{
    struct tcmsg header = {.tcm_ifindex = ifindex,
                           .tcm_handle = HANDLE,
                           .tcm_parent = EGRESS,
                           .tcm_info = TC_H_MAKE(PRIORITY << 16, htons(ETH_P_ALL))};
    struct nl_msg *request = request_create(type, flags, &header, sizeof header);

    nla_put_string(request, TCA_KIND, "bpf");
    return request;
}

int classifier_set(int ifindex, const struct program *program)
{
    struct nl_msg *request = classifier_request(RTM_NEWTFILTER, NLM_F_CREATE, ifindex);
    struct nlattr *options = nla_nest_start(request, TCA_OPTIONS);

    nla_put_u16(request, TCA_BPF_OPS_LEN, program->len);
    nla_put(request, TCA_BPF_OPS, (int)(program->len * sizeof program->steps[0]), program->steps);
    nla_put_u32(request, TCA_BPF_FLAGS, TCA_BPF_FLAG_ACT_DIRECT);
    nla_put_u32(request, TCA_BPF_FLAGS_GEN, TCA_CLS_FLAGS_SKIP_HW);
    nla_nest_end(request, options);
    return request_send(request, NULL, NULL);
}

int classifier_remove(int ifindex)
{
    return request_send(classifier_request(RTM_DELTFILTER, 0, ifindex), NULL, NULL);
}
