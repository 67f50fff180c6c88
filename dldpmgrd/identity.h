/* Port ids and the bridge MAC: who this box and its ports are on the wire. */
#ifndef DLDPMGRD_IDENTITY_H
#define DLDPMGRD_IDENTITY_H

#include "common/base/row.h"
#include "dldpmgrd/entries.h"

struct identity {
    bool has_bridge_mac;
    uint8_t bridge_mac[MAC_LEN];
    char hostname[HOST_NAME_LEN_MAX + 1];
    bool uses_system_name; /* CONFIG_DB gives no host name. */
};

/* 'metadata' is DEVICE_METADATA|localhost, or NULL. */
void identity_update(struct identity *identity, const struct row *metadata);

/* Returns whether that changed the host name. */
bool identity_follow_system_name(struct identity *identity);

/* Sorts the ports by name, too. */
void identity_assign_port_ids(struct map *ports);

#endif
