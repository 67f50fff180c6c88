#include "orchagent-ext/bond/changes.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Each holds the bond's ifindex. In bond_address, a space and the address follow. */
static const char *const MARKS[CHANGE_COUNT] = {
    [CHANGE_ACTIVE] = "bond_active",
    [CHANGE_ADDRESS] = "bond_address",
    [CHANGE_DORMANT] = "bond_dormant",
};

int change_bond(const struct backend_host *host, const char *port, enum change change)
{
    const char *mark = ledger_mark(host->ledger, port, MARKS[change]);

    return mark ? (int)strtol(mark, NULL, 10) : 0;
}

static int apply(enum change change, int bond, const struct member *member)
{
    if (change == CHANGE_ACTIVE)
        return bond_set_active(bond, member->ifindex);
    if (change == CHANGE_ADDRESS)
        return bond_listen_for(bond, member->mac, true);
    return bond_set_dormant(bond, true);
}

static int revert(enum change change, int bond, const char *mark)
{
    const char *address = strchr(mark, ' ');
    uint8_t mac[MAC_LEN];

    if (change == CHANGE_ACTIVE)
        return bond_reselect(bond);
    if (change == CHANGE_ADDRESS)
        return address && parse_mac(address + 1, mac) ? bond_listen_for(bond, mac, false) : 0;
    return bond_set_dormant(bond, false);
}

int change_undo(const struct backend_host *host, const char *port, enum change change)
{
    const char *mark = ledger_mark(host->ledger, port, MARKS[change]);
    int bond = change_bond(host, port, change);
    int error = bond > 0 ? revert(change, bond, mark) : 0;

    /* A bond that has gone needs nothing undone. */
    if (error && error != ENODEV)
        return error;
    ledger_set_mark(host->ledger, port, MARKS[change], NULL);
    return 0;
}

int change_make(const struct backend_host *host, const char *port, enum change change, int bond,
                const struct member *member)
{
    const char *before = ledger_mark(host->ledger, port, MARKS[change]);
    char mark[40];

    if (change == CHANGE_ADDRESS)
        snprintf(mark, sizeof mark, "%d %s", bond, mac_text(member->mac).text);
    else
        snprintf(mark, sizeof mark, "%d", bond);

    bool is_ours = before && strcmp(before, mark) == 0;
    int error = is_ours ? 0 : change_undo(host, port, change);
    if (error)
        return error;
    ledger_set_mark(host->ledger, port, MARKS[change], mark);
    store_save(host->store);

    error = apply(change, bond, member);
    if (error && !is_ours)
        ledger_set_mark(host->ledger, port, MARKS[change], NULL);
    return error == EEXIST ? 0 : error;
}
