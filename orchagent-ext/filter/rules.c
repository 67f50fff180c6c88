#include "orchagent-ext/filter/rules.h"

#include "common/base/frames.h"

static void write_prefix(FILE *out, const struct frame_signature *signature)
{
    for (size_t i = 0; i < signature->prefix_len; i++)
        fprintf(out, "%02x", signature->prefix[i]);
}

static void write_rule(FILE *out, const struct frame_signature *signature, const char *action)
{
    fprintf(out, "meta protocol 0x%04x @ll,96,%zu 0x%04x", signature->ethertype,
            16 + 8 * signature->prefix_len, signature->ethertype);
    write_prefix(out, signature);
    fprintf(out, " %s\n", action);
}

/* One rule for each protocol's untagged frames. */
static void write_untagged(FILE *out, const char *action)
{
    for (size_t i = 0; i < FRAME_SIGNATURE_COUNT; i++)
        write_rule(out, &FRAME_SIGNATURES[i], action);
}

/* Packet sockets see a frame before this hook does. Dropping it here keeps a bridge from flooding
 * it, which would invent neighbours. */
void rules_write_ingress(FILE *out, const char *blocked)
{
    fprintf(out, "iifname @%s drop\n", blocked);
    write_untagged(out, "drop");
    /* A frame in a real VLAN is somebody else's, and is data; one in VLAN 0 is ours.
     * ("meta protocol" looks past a tag, and raw offsets do not.) */
    for (size_t i = 0; i < FRAME_SIGNATURE_COUNT; i++) {
        const struct frame_signature *signature = &FRAME_SIGNATURES[i];

        fprintf(out, "meta protocol 0x%04x @ll,96,16 0x8100 @ll,116,12 0 @nh,0,%zu 0x",
                signature->ethertype, 8 * signature->prefix_len);
        write_prefix(out, signature);
        fputs(" drop\n", out);
    }
}

/* A frame that we made has the packet type "host". One that a bridge relays from a port without
 * the protocol has "multicast". */
void rules_write_egress(FILE *out, const char *blocked)
{
    write_untagged(out, "meta pkttype host accept");
    write_rule(out, &LACP_SIGNATURE, "meta pkttype host accept");
    fprintf(out, "oifname @%s drop\n", blocked);
    write_untagged(out, "drop");
}
