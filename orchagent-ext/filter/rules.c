#include "orchagent-ext/filter/rules.h"

#include <linux/if_ether.h>

static unsigned kernel_protocol(const struct frame_signature *signature)
{
    return signature->ethertype == FRAME_LLC ? ETH_P_802_2 : signature->ethertype;
}

static void write_prefix(FILE *out, const struct frame_signature *signature, const char *action)
{
    for (size_t i = 0; i < signature->prefix_len; i++)
        fprintf(out, "%02x", signature->prefix[i]);
    fprintf(out, " %s\n", action);
}

/* "meta protocol" looks past a VLAN tag, and raw offsets do not. */
static void write_untagged(FILE *out, const struct frame_signature *signature, const char *action)
{
    fprintf(out, "meta protocol 0x%04x ", kernel_protocol(signature));
    if (signature->ethertype == FRAME_LLC)
        fprintf(out, "@ll,112,%zu 0x", 8 * signature->prefix_len);
    else
        fprintf(out, "@ll,96,%zu 0x%04x", 16 + 8 * signature->prefix_len, signature->ethertype);
    write_prefix(out, signature, action);
}

/* Every rule that a frame passes costs it time, so data leaves a chain at the first. Only DLDP's
 * chains, which all ports have, hold the block. */
static void write_shortcut(FILE *out, enum protocol_id protocol, const char *port)
{
    fprintf(out, "meta protocol != 0x%04x", kernel_protocol(&FRAME_SIGNATURES[protocol]));
    if (protocol == PROTOCOL_DLDP)
        fprintf(out, " %s != @" RULES_BLOCKED_SET, port);
    fputs(" accept\n", out);
}

/* Packet sockets see a frame before this hook does. Dropping it here keeps a bridge from flooding
 * it, which would invent neighbours. */
void rules_write_ingress(FILE *out, enum protocol_id protocol)
{
    const struct frame_signature *signature = &FRAME_SIGNATURES[protocol];

    write_shortcut(out, protocol, "iifname");
    write_untagged(out, signature, "drop");
    /* A frame in a real VLAN is somebody else's, and is data; one in VLAN 0 is ours. */
    fprintf(out, "meta protocol 0x%04x @ll,96,16 0x8100 @ll,116,12 0 @nh,0,%zu 0x",
            kernel_protocol(signature), 8 * signature->prefix_len);
    write_prefix(out, signature, "drop");
    if (protocol == PROTOCOL_DLDP)
        fputs("iifname @" RULES_BLOCKED_SET " drop\n", out);
}

/* A frame that we made has the packet type "host". One that a bridge relays from a port without
 * the protocol has "multicast". */
void rules_write_egress(FILE *out, enum protocol_id protocol)
{
    write_shortcut(out, protocol, "oifname");
    if (protocol == PROTOCOL_DLDP) {
        for (size_t i = 0; i < PROTOCOL_COUNT; i++)
            write_untagged(out, &FRAME_SIGNATURES[i], "meta pkttype host accept");
        write_untagged(out, &LACP_SIGNATURE, "meta pkttype host accept");
        fputs("oifname @" RULES_BLOCKED_SET " drop\n", out);
    }
    write_untagged(out, &FRAME_SIGNATURES[protocol], "meta pkttype != host drop");
}
