#include "dldpsyncd/report/saved.h"

#include <string.h>

#include "dldpsyncd/report/words.h"

#define FLAPS_MAX 255
#define SINCE_MAX (UINT64_C(1) << 40) /* Keeps microseconds within 63 bits. */

void saved_port_write(const struct saved_port *saved, struct row *row)
{
    const struct remote *neighbor = &saved->memory.neighbor;

    row_add(row, "state", state_word(saved->state));
    row_add(row, "protocol", FRAME_SIGNATURES[saved->memory.protocol].name);
    row_add(row, "reason", saved->memory.reason);
    row_add_uint(row, "since", saved->since_s);
    row_add_bool(row, "dldp_down", saved->verdict.block);
    row_add(row, "generation", generation_text(saved->verdict.generation).text);
    row_add_bool(row, "verdict_known", saved->verdict.generation != GENERATION_NONE);
    row_add_bool(row, "awaits_operator", saved->memory.awaits_operator);
    row_add_bool(row, "key_withheld", saved->key_withheld);
    row_add_uint(row, "flaps", saved->memory.flaps);
    row_add(row, "neighbor_mac", neighbor->device);
    row_add(row, "neighbor_port_id", *neighbor->device ? neighbor->port_id : "0");
    row_add(row, "neighbor_host", neighbor->host);
    row_add(row, "neighbor_port", neighbor->port);
}

static enum port_state read_state(const struct row *row)
{
    if (row_is(row, "dldp_down", "true"))
        return STATE_DISABLE;
    for (enum port_state state = 0; state < STATE_COUNT; state++) {
        if (row_is(row, "state", state_word(state)))
            return state;
    }
    return STATE_INITIAL;
}

static void read_text(char *out, size_t size, const struct row *row, const char *field)
{
    copy_text(out, size, safe_text(row_text(row, field)).text);
}

void saved_port_read(struct saved_port *saved, const struct row *row)
{
    struct port_memory *memory = &saved->memory;
    struct remote *neighbor = &memory->neighbor;

    *saved = (struct saved_port){read_state(row), .since_s = row_uint(row, "since", SINCE_MAX)};
    if (saved->state == STATE_DISABLE)
        copy_text(memory->reason, sizeof memory->reason,
                  verdict_make(GENERATION_EARLIER, true, row_text(row, "reason")).reason);
    saved->verdict = verdict_from_row(row);
    if (!saved->verdict.block && row_is(row, "dldp_down", "true"))
        saved->verdict = verdict_make(GENERATION_EARLIER, true, memory->reason);
    saved->key_withheld = row_is(row, "key_withheld", "true");
    memory->protocol = (enum protocol_id)__builtin_ctz(protocols_parse(row_get(row, "protocol")));
    memory->awaits_operator = row_is(row, "awaits_operator", "true");
    memory->flaps = (unsigned)row_uint(row, "flaps", FLAPS_MAX);
    read_text(neighbor->device, sizeof neighbor->device, row, "neighbor_mac");
    read_text(neighbor->port_id, sizeof neighbor->port_id, row, "neighbor_port_id");
    read_text(neighbor->host, sizeof neighbor->host, row, "neighbor_host");
    read_text(neighbor->port, sizeof neighbor->port, row, "neighbor_port");
}
