/* Our classifier on a netdev's way out, and the clsact qdisc that it needs. Functions return 0 or
 * an errno value. */
#ifndef ORCHAGENT_EXT_TC_CLASSIFIER_H
#define ORCHAGENT_EXT_TC_CLASSIFIER_H

#include "orchagent-ext/tc/program.h"

/* ENOENT if there is none; EINVAL if an "ingress" qdisc has its place. */
int qdisc_find(int ifindex);
int qdisc_add(int ifindex);

/* Leaves it if any classifier is attached. */
int qdisc_remove_if_unused(int ifindex);

/* Adds it, or changes its program in one step. */
int classifier_set(int ifindex, const struct program *program);
int classifier_remove(int ifindex);

#endif
