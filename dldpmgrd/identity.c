#include "dldpmgrd/identity.h"

#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <sha2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/log.h"

#define MAX_ADDRESS_LEN 32

/* No secret depends on these digests, so they are not left to OpenSSL, which may refuse them. */
static void sha256(const void *data, size_t len, uint8_t digest[SHA256_DIGEST_LENGTH])
{
    SHA2_CTX state;

    SHA256Init(&state);
    SHA256Update(&state, data, len);
    SHA256Final(digest, &state);
}

/* The id that a name gets if it is free. It depends on the name alone, so it survives a restart:
 * SONiC's `index` is shared by breakout ports, and an ifindex changes with the netdev. */
static unsigned preferred_id(const char *name)
{
    uint8_t digest[SHA256_DIGEST_LENGTH];
    uint64_t number = 0;

    if (strncmp(name, "Ethernet", strlen("Ethernet")) == 0 &&
        parse_uint(name + strlen("Ethernet"), PORT_ID_MAX - 1, &number))
        return (unsigned)number + 1;
    sha256(name, strlen(name), digest);
    return ((unsigned)digest[0] << 16 | (unsigned)digest[1] << 8 | digest[2]) % PORT_ID_MAX + 1;
}

static void take_id(struct port *port, unsigned id, bool taken[PORT_ID_MAX + 1])
{
    if (port->id || !id || taken[id])
        return;
    port->id = id;
    taken[id] = true;
}

/* Configured ids come first, then those already in use, then new ones in the order of their names.
 */
void identity_assign_port_ids(struct map *ports)
{
    bool taken[PORT_ID_MAX + 1] = {false};

    map_sort(ports);
    MAP_FOR_EACH (node, ports) {
        struct port *port = node->value;

        port->id = 0;
        take_id(port, (unsigned)settings_get(&port->own, SETTING_PORT_ID), taken);
    }
    MAP_FOR_EACH (node, ports) {
        struct port *port = node->value;

        take_id(port, port->derived_id, taken);
    }
    MAP_FOR_EACH (node, ports) {
        struct port *port = node->value;

        /* There are never more ports than ids. */
        for (unsigned id = port->id ? 0 : preferred_id(node->key); !port->id;
             id = id % PORT_ID_MAX + 1) {
            port->derived_id = id;
            take_id(port, id, taken);
        }
    }
}

/* The lowest burned-in address of any netdev. Virtual devices have none. */
static bool lowest_permanent_mac(uint8_t lowest[MAC_LEN])
{
    static const uint8_t zeros[MAC_LEN];
    struct ethtool_perm_addr *answer = xzalloc(sizeof *answer + MAX_ADDRESS_LEN);
    struct if_nameindex *interfaces = if_nameindex();
    int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    bool found = false;

    for (const struct if_nameindex *it = interfaces; fd >= 0 && it && it->if_name; it++) {
        struct ifreq request = {.ifr_data = (void *)answer};

        answer->cmd = ETHTOOL_GPERMADDR;
        answer->size = MAX_ADDRESS_LEN;
        copy_text(request.ifr_name, sizeof request.ifr_name, it->if_name);
        if (ioctl(fd, SIOCETHTOOL, &request) < 0 || answer->size != MAC_LEN ||
            memcmp(answer->data, zeros, MAC_LEN) == 0)
            continue;
        if (!found || memcmp(answer->data, lowest, MAC_LEN) < 0)
            memcpy(lowest, answer->data, MAC_LEN);
        found = true;
    }
    if (fd >= 0)
        close(fd);
    if (interfaces)
        if_freenameindex(interfaces);
    free(answer);
    return found;
}

/* The machine id alone is not enough: cloned images share it, and so do network namespaces. */
static void derive_bridge_mac(uint8_t mac[MAC_LEN])
{
    struct {
        char machine_id[40];
        uint8_t hardware[8];
        uint64_t network_namespace;
    } seed = {0};
    uint8_t digest[SHA256_DIGEST_LENGTH];
    struct stat namespace;
    FILE *file = fopen("/etc/machine-id", "re");

    if (!file || !fgets(seed.machine_id, sizeof seed.machine_id, file))
        gethostname(seed.machine_id, sizeof seed.machine_id - 1);
    if (file)
        fclose(file);
    if (!lowest_permanent_mac(seed.hardware) && stat("/proc/self/ns/net", &namespace) == 0)
        seed.network_namespace = namespace.st_ino;

    sha256(&seed, sizeof seed, digest);
    memcpy(mac, digest, MAC_LEN);
    mac[0] = (mac[0] & 0xfc) | 0x02; /* Unicast, locally administered. */
}

bool identity_follow_system_name(struct identity *identity)
{
    char raw[256] = "";
    char name[sizeof identity->hostname];

    if (!identity->uses_system_name)
        return false;
    gethostname(raw, sizeof raw - 1);
    copy_text(name, sizeof name, safe_text(raw).text);
    if (strcmp(name, identity->hostname) == 0)
        return false;
    copy_text(identity->hostname, sizeof identity->hostname, name);
    return true;
}

void identity_update(struct identity *identity, const struct row *metadata)
{
    const char *mac = row_get(metadata, "mac");
    const char *hostname = row_text(metadata, "hostname");

    /* Whatever we had stays if the field goes, or turns bad: a new identity makes every neighbour
     * start again. */
    if (mac && parse_mac(mac, identity->bridge_mac)) {
        identity->has_bridge_mac = true;
    } else if (!identity->has_bridge_mac) {
        derive_bridge_mac(identity->bridge_mac);
        identity->has_bridge_mac = true;
        if (mac)
            log_error("rejected DEVICE_METADATA|localhost: mac is \"%s\"; allowed: a MAC address. "
                      "Using %s",
                      safe_text(mac).text, mac_text(identity->bridge_mac).text);
    }

    identity->uses_system_name = !*hostname;
    if (*hostname)
        copy_text(identity->hostname, sizeof identity->hostname, safe_text(hostname).text);
    identity_follow_system_name(identity);
}
