#include "common/base/frames.h"

const struct frame_signature FRAME_SIGNATURES[FRAME_SIGNATURE_COUNT] = {
    /* It shares the slow protocols' EtherType with LACP, whose first byte is 1. */
    [FRAMES_DLDP] = {0x8809, 2, {0x00, 0x01}, 1},
};

const struct frame_signature LACP_SIGNATURE = {0x8809, 1, {0x01}, 1};
