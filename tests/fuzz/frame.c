/* The frame and trailer decoders: whatever decodes must encode to something that decodes the same.
 */
#include "libdldp/wire/frame.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct dldp_frame frame;
    uint8_t first[DLDP_FRAME_MAX];
    uint8_t second[DLDP_FRAME_MAX];

    if (dldp_frame_decode(data, size, true, &frame) != DLDP_ACCEPTED)
        return 0;
    REQUIRE(frame.len <= size && frame.len <= DLDP_FRAME_MAX);
    REQUIRE(!frame.ext.has_names ||
            (is_printable(frame.ext.names.host) && is_printable(frame.ext.names.port)));

    size_t len = dldp_frame_encode(&frame, first);
    REQUIRE(dldp_frame_decode(first, len, true, &frame) == DLDP_ACCEPTED);
    REQUIRE(dldp_frame_encode(&frame, second) == len && memcmp(first, second, len) == 0);
    return 0;
}
