#include "common/base/frames.h"

const struct frame_signature FRAME_SIGNATURES[PROTOCOL_COUNT] = {
    /* It shares the slow protocols' EtherType with LACP, whose first byte is 1. */
    [PROTOCOL_DLDP] = {"dldp", 0x8809, 2, {0x00, 0x01}, 1},
    /* CDP and VTP differ only in the last two bytes. */
    [PROTOCOL_UDLD] = {"udld", FRAME_LLC, 8, {0xaa, 0xaa, 0x03, 0x00, 0x00, 0x0c, 0x01, 0x11}, 8},
};

const struct frame_signature LACP_SIGNATURE = {"lacp", 0x8809, 1, {0x01}, 1};
