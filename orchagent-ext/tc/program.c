#include "orchagent-ext/tc/program.h"

#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/pkt_cls.h>

#define ETHERTYPE_OFFSET (2 * ETH_ALEN)

/* Other programs' classifiers still get their turn. */
#define PASS ((uint32_t)TC_ACT_UNSPEC)
#define DROP TC_ACT_SHOT

static void add(struct program *program, uint16_t code, uint32_t operand)
{
    program->steps[program->len++] = (struct sock_filter)BPF_STMT(code, operand);
}

/* Where a mismatch leads is filled in later. */
static void expect(struct program *program, uint16_t size, uint32_t offset, uint32_t value)
{
    add(program, BPF_LD | BPF_ABS | size, offset);
    add(program, BPF_JMP | BPF_JEQ | BPF_K, value);
}

/* Ends the program for an untagged frame with this signature. A frame that we made has the packet
 * type "host", and passes. One that a bridge relays has "multicast". */
static void add_signature(struct program *program, const struct frame_signature *signature)
{
    size_t start = program->len;

    if (signature->ethertype == FRAME_LLC) {
        /* The highest length is 0x05dc, and no EtherType is lower than 0x0600. */
        add(program, BPF_LD | BPF_ABS | BPF_H, ETHERTYPE_OFFSET);
        add(program, BPF_ALU | BPF_DIV | BPF_K, ETH_P_802_3_MIN);
        add(program, BPF_JMP | BPF_JEQ | BPF_K, 0);
    } else {
        expect(program, BPF_H, ETHERTYPE_OFFSET, signature->ethertype);
    }
    expect(program, BPF_W, SKF_AD_OFF + SKF_AD_VLAN_TAG_PRESENT, false);
    for (size_t i = 0; i < signature->prefix_len; i++)
        expect(program, BPF_B, ETH_HLEN + i, signature->prefix[i]);

    size_t end_of_tests = program->len;
    expect(program, BPF_W, SKF_AD_OFF + SKF_AD_PKTTYPE, PACKET_HOST);
    program->steps[program->len - 1].jf = 1;
    add(program, BPF_RET | BPF_K, PASS);
    add(program, BPF_RET | BPF_K, DROP);
    for (size_t i = start; i < end_of_tests; i++) {
        if (BPF_CLASS(program->steps[i].code) == BPF_JMP)
            program->steps[i].jf = program->len - i - 1;
    }
}

struct program program_for(bool blocked)
{
    struct program program = {0};

    for (size_t i = 0; i < PROTOCOL_COUNT; i++) {
        if (blocked || i == PROTOCOL_DLDP)
            add_signature(&program, &FRAME_SIGNATURES[i]);
    }
    if (blocked)
        add_signature(&program, &LACP_SIGNATURE);
    add(&program, BPF_RET | BPF_K, blocked ? DROP : PASS);
    return program;
}
