/* The rules of the table's chains, in nftables' language. */
#ifndef ORCHAGENT_EXT_FILTER_RULES_H
#define ORCHAGENT_EXT_FILTER_RULES_H

#include <stdio.h>

/* 'blocked' names the set of blocked ports. */
void rules_write_ingress(FILE *out, const char *blocked);
void rules_write_egress(FILE *out, const char *blocked);

#endif
