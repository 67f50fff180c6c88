#include "common/base/reflectable.h"

/* An Advertisement or a Probe whose trailer starts with a Return item. */
const struct reflectable REFLECTABLE = {
    .signature = &FRAME_SIGNATURES[PROTOCOL_DLDP],
    .marks = {{80, 5, {'D', 'L', 'D', 'X', 1}}, {88, 1, {10}}},
    .type_at = 17,
    .request_types = {1, 2},
    .answer_type = 0x81,
    .mac_at = 90,
    .name_at = 96,
    .reply_to_at = 112,
};
