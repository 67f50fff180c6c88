/* Which frames a kernel sends back on a daemon's behalf, and how it changes them, in terms that
 * need no knowledge of the protocol. Offsets count from the start of an untagged frame. */
#ifndef COMMON_BASE_REFLECTABLE_H
#define COMMON_BASE_REFLECTABLE_H

#include "common/base/frames.h"

struct frame_bytes {
    size_t at;
    size_t len;
    uint8_t value[8];
};

struct reflectable {
    const struct frame_signature *signature;
    struct frame_bytes marks[2]; /* A request has all of these, */
    size_t type_at;
    uint8_t request_types[2]; /* and one of these. */
    uint8_t answer_type;      /* Not one of them, so that an answer is never answered. */

    /* The MAC and the zero-padded name of the one port that may answer. That MAC becomes the
     * answer's source, and the one at 'reply_to_at' its destination. */
    size_t mac_at;
    size_t name_at;
    size_t reply_to_at;
};

extern const struct reflectable REFLECTABLE;

#endif
