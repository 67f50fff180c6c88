/* Adds names to nftables sets, and deletes them, in one system call. libnftables would first read
 * back every chain with all its devices, which takes longer than all the rest of a block. */
#ifndef COMMON_NFTABLES_ELEMENTS_H
#define COMMON_NFTABLES_ELEMENTS_H

#include <stdbool.h>

struct elements;

/* For sets of type ifname in a netdev table, whose name must be static. 'committed' is called after
 * each transaction. Returns NULL, having logged why. */
struct elements *elements_create(const char *table, void (*committed)(void *context),
                                 void *context);
void elements_destroy(struct elements *elements);

/* Changes take effect in order; one that is not needed fails.
 * Very many are split into several transactions. */
void elements_queue(struct elements *elements, bool add, const char *set, const char *name);

/* Returns whether every change since the last call has been made. */
bool elements_commit(struct elements *elements);

/* Asks the kernel. A set that does not exist holds nothing. */
bool elements_contain(struct elements *elements, const char *set, const char *name);

#endif
