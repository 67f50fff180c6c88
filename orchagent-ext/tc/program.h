/* The same decisions as the filter's egress chain, as a program for cls_bpf in direct-action mode.
 */
#ifndef ORCHAGENT_EXT_TC_PROGRAM_H
#define ORCHAGENT_EXT_TC_PROGRAM_H

#include <linux/filter.h>
#include <stdbool.h>

#include "common/base/frames.h"

#define STEPS_PER_SIGNATURE (9 + 2 * sizeof FRAME_SIGNATURES[0].prefix)

struct program {
    uint16_t len;
    struct sock_filter steps[(PROTOCOL_COUNT + 1) * STEPS_PER_SIGNATURE + 1];
};

struct program program_for(bool blocked);

#endif
