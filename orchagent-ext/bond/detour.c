#include "orchagent-ext/bond/detour.h"

#include <linux/if_ether.h>

#include "common/base/frames.h"
#include "common/nftables/table.h"

/* These speak of one link, as our own frames do, and would mislead the far end of another. */
static const uint16_t LINK_LOCAL_ETHERTYPES[] = {ETH_P_SLOW, ETH_P_LLDP, ETH_P_PAE};

static void write_exemption(FILE *out, const struct frame_signature *signature)
{
    if (signature->ethertype == FRAME_LLC)
        fprintf(out, "@ll,96,16 < %d ", ETH_P_802_3_MIN);
    else
        fprintf(out, "@ll,96,16 0x%04x ", signature->ethertype);
    fprintf(out, "@ll,112,%zu 0x", 8 * signature->prefix_len);
    for (size_t i = 0; i < signature->prefix_len; i++)
        fprintf(out, "%02x", signature->prefix[i]);
    fputs(" accept\n", out);
}

/* It runs just before the filter, which drops what is left. */
static void write_sending(FILE *out, const struct member *blocked, const struct map *siblings)
{
    size_t slot = 0;

    fprintf(out, "chain from%d {\ntype filter hook egress device \"%s\" priority 490;\n",
            blocked->ifindex, blocked->name);
    for (size_t i = 0; i < ARRAY_SIZE(LINK_LOCAL_ETHERTYPES); i++)
        fprintf(out, "@ll,96,16 0x%04x accept\n", LINK_LOCAL_ETHERTYPES[i]);
    for (size_t i = 0; i < PROTOCOL_COUNT; i++)
        write_exemption(out, &FRAME_SIGNATURES[i]);

    /* By flow, so that none is reordered. */
    fprintf(out, "fwd to symhash mod %zu map { ", map_count(siblings));
    MAP_FOR_EACH (node, siblings)
        fprintf(out, "%zu : %d, ", slot++, ((const struct member *)node->value)->ifindex);
    fputs("}\n}\n", out);
}

/* Peers go on sending to the blocked member's address. The switch learns from the detour that it is
 * behind the active member now, as it would if the link had gone down. */
static void write_receiving(FILE *out, const struct member *blocked, const struct member *active)
{
    fprintf(out, "chain to%d_at%d {\ntype filter hook ingress device \"%s\" priority -490;\n",
            blocked->ifindex, active->ifindex, active->name);
    fprintf(out, "ether daddr %s meta pkttype set host\n}\n", mac_text(blocked->mac).text);
}

void detour_prepare(void)
{
    nft_would_take("ingress", "fwd to symhash mod 1 map { 0 : 1 }\n");
}

void detour_write(FILE *out, const struct bond *bond, const struct member *blocked,
                  const struct map *healthy)
{
    struct map active = {0};

    MAP_FOR_EACH (node, healthy) {
        const struct member *member = node->value;

        if (bond->receives_by_address && member->ifindex == bond->active &&
            port_name_is_valid(member->name)) {
            map_put(&active, node->key, node->value);
            write_receiving(out, blocked, member);
        }
    }
    write_sending(out, blocked, map_count(&active) ? &active : healthy);
    map_clear(&active, NULL);
}
