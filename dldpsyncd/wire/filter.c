#include "dldpsyncd/wire/filter.h"

#include <linux/filter.h>
#include <linux/if_ether.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "common/base/util.h"

#define TYPE_OFFSET offsetof(struct ethhdr, h_proto)

static uint16_t type_field(const uint8_t *frame)
{
    return (uint16_t)(frame[TYPE_OFFSET] << 8 | frame[TYPE_OFFSET + 1]);
}

uint16_t filter_kernel_protocol(const uint8_t *frame)
{
    return type_field(frame) < ETH_P_802_3_MIN ? ETH_P_802_2 : type_field(frame);
}

bool filter_matches(const struct frame_signature *signature, const uint8_t *frame, size_t len)
{
    return len >= ETH_HLEN + signature->distinct_len &&
           (type_field(frame) < ETH_P_802_3_MIN ? FRAME_LLC : type_field(frame)) ==
               signature->ethertype &&
           memcmp(frame + ETH_HLEN, signature->prefix, signature->distinct_len) == 0;
}

static void emit(struct sock_fprog *program, uint16_t code, uint32_t k, size_t if_true,
                 size_t if_false)
{
    program->filter[program->len++] =
        (struct sock_filter){code, (uint8_t)if_true, (uint8_t)if_false, k};
}

static size_t signature_code_len(const struct frame_signature *signature)
{
    return 3 + 2 * signature->distinct_len;
}

/* Jumps to the instruction 'matched', or else runs on into whatever follows. */
static void emit_signature(struct sock_fprog *program, const struct frame_signature *signature,
                           size_t matched)
{
    size_t last = program->len + signature_code_len(signature) - 1;

    emit(program, BPF_LD | BPF_H | BPF_ABS, TYPE_OFFSET, 0, 0);
    if (signature->ethertype == FRAME_LLC)
        emit(program, BPF_JMP | BPF_JGE | BPF_K, ETH_P_802_3_MIN, last - program->len, 0);
    else
        emit(program, BPF_JMP | BPF_JEQ | BPF_K, signature->ethertype, 0, last - program->len);
    for (uint32_t i = 0; i < signature->distinct_len; i++) {
        emit(program, BPF_LD | BPF_B | BPF_ABS, ETH_HLEN + i, 0, 0);
        emit(program, BPF_JMP | BPF_JEQ | BPF_K, signature->prefix[i], 0, last - program->len);
    }
    emit(program, BPF_JMP | BPF_JA, (uint32_t)(matched - last - 1), 0, 0);
}

bool filter_attach(int fd, const struct filter *filter)
{
    uint32_t if_listed = filter->wants == FILTER_ONLY ? FRAME_LEN_MAX : 0;
    size_t count = filter->ifindex_count;
    size_t matched = 1;

    for (size_t i = 0; i < filter->signature_count; i++)
        matched += signature_code_len(&filter->signatures[i]);

    struct sock_fprog program = {0, xzalloc((matched + count + 3) * sizeof *program.filter)};
    for (size_t i = 0; i < filter->signature_count; i++)
        emit_signature(&program, &filter->signatures[i], matched);
    emit(&program, BPF_RET | BPF_K, 0, 0, 0);

    if (count)
        emit(&program, BPF_LD | BPF_W | BPF_ABS, (uint32_t)(SKF_AD_OFF + SKF_AD_IFINDEX), 0, 0);
    for (size_t i = 0; i < count; i++)
        emit(&program, BPF_JMP | BPF_JEQ | BPF_K, (uint32_t)filter->ifindexes[i], count - i, 0);
    emit(&program, BPF_RET | BPF_K, FRAME_LEN_MAX - if_listed, 0, 0);
    emit(&program, BPF_RET | BPF_K, if_listed, 0, 0);

    int result = setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program);
    free(program.filter);
    return result == 0;
}
