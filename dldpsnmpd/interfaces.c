#include "dldpsnmpd/interfaces.h"

#include <string.h>

static uint32_t sonic_index(const char *port)
{
    static const struct {
        const char *prefix;
        uint32_t base;
    } kinds[] = {
        {"Ethernet", 1}, {"PortChannel", 1000},  {"Vlan", 2000},          {"Ethernet-BP", 9000},
        {"eth", 10000},  {"Ethernet-IB", 11000}, {"Ethernet-Rec", 12000},
    };

    for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
        size_t len = strlen(kinds[i].prefix);
        uint64_t number = 0;

        if (strncmp(port, kinds[i].prefix, len) == 0 &&
            parse_uint(port + len, INT32_MAX - kinds[i].base, &number))
            return kinds[i].base + (uint32_t)number;
    }
    return 0;
}

uint32_t interfaces_index(const struct interfaces *interfaces, const char *port)
{
    if (!interfaces->links)
        return sonic_index(port);

    const struct link *link = links_find(interfaces->links, port);
    return link ? (uint32_t)link->ifindex : 0;
}

const char *interfaces_description(const struct interfaces *interfaces, const char *port)
{
    const struct map *ports = source_rows(interfaces->source, SOURCE_SONIC_PORTS);
    const char *alias = row_text(map_get(ports, port), "alias");

    return !interfaces->links && *alias ? alias : port;
}
