/* The kernel's bonding driver. Functions return 0 or an errno value. */
#ifndef ORCHAGENT_EXT_BOND_DRIVER_H
#define ORCHAGENT_EXT_BOND_DRIVER_H

#include "common/base/map.h"
#include "common/base/port-name.h"
#include "common/base/util.h"

struct member {
    char name[PORT_NAME_SIZE];
    int ifindex;
    uint8_t mac[MAC_LEN];
    int priority;
    bool eligible; /* The bond sends on it, or would if it were the active one. */
};

struct bond {
    int ifindex;
    bool has_active;          /* One member at a time is the active one. */
    bool spreads;             /* Each frame goes to any one of the eligible members. */
    bool receives_by_address; /* Peers are told the members' own addresses. */
    int active;               /* An ifindex, or 0. */
    int primary;              /* The same. */
    struct map members;       /* name -> struct member */

    /* Private. */
    bool mode_dormant;
    uint8_t mode;
    uint8_t reselect;
    uint16_t aggregator;
};

/* 'bond' is zeroed, or was read before. Clear it afterwards, even on failure. */
int bond_read(int ifindex, struct bond *bond);
void bond_clear(struct bond *bond);

int bond_set_active(int ifindex, int member_ifindex);

/* Has the bond choose its active member by its own rules, as it does when a link comes up. */
int bond_reselect(int ifindex);

/* Makes the active member's hardware accept frames for one more address, or stop. EEXIST if it
 * does already. */
int bond_listen_for(int ifindex, const uint8_t mac[MAC_LEN], bool listen);

/* EEXIST if it is to be dormant, and has that link mode already. */
int bond_set_dormant(int ifindex, bool dormant);

#endif
