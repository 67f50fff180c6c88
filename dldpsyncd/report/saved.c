#include "dldpsyncd/report/saved.h"

#include <string.h>

#define FLAPS_MAX 255
#define TIME_MAX (UINT64_C(1) << 40) /* Keeps microseconds within 63 bits. */
#define HOLD_MAX (UINT16_MAX * SECOND)

/* A row has these unless they are at their defaults. */
static const enum setting WIRE_SETTINGS[] = {SETTING_INTERVAL, SETTING_AUTH_MODE, SETTING_DST_MAC,
                                             SETTING_EXTENSIONS};

void saved_port_write(const struct saved_port *saved, usec_t wall_offset, struct row *row)
{
    const struct port_status *status = &saved->status;
    const struct remote *neighbor = &status->neighbor;

    row_add(row, "state", state_word(status->state));
    row_add(row, "protocol", FRAME_SIGNATURES[status->protocol].name);
    row_add_uint(row, "port_id", status->identity.port_id);
    row_add(row, "reason", reason_word(status->reason));
    row_add_uint(row, "since", saved->since_s);
    row_add_bool(row, "dldp_down", saved->verdict.block);
    row_add(row, "generation", generation_text(saved->verdict.generation).text);
    row_add_bool(row, "verdict_known", saved->verdict.generation != GENERATION_NONE);
    row_add_bool(row, "awaits_operator", status->awaits_operator);
    row_add_bool(row, "key_withheld", saved->key_withheld);
    row_add_uint(row, "flaps", status->flaps);
    row_add(row, "neighbor_mac", neighbor->device);
    row_add(row, "neighbor_port_id", *neighbor->device ? neighbor->port_id : "0");
    row_add(row, "neighbor_host", neighbor->host);
    row_add(row, "neighbor_port", neighbor->port);
    if (status->neighbor_due_at)
        row_add_uint(row, "neighbor_due",
                     (uint64_t)later((status->neighbor_due_at + wall_offset) / SECOND, 0) + 1);
    for (size_t i = 0; i < ARRAY_SIZE(WIRE_SETTINGS); i++) {
        if (!settings_is_default(&saved->settings, WIRE_SETTINGS[i]))
            settings_format_one(&saved->settings, WIRE_SETTINGS[i], row);
    }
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

static void read_settings(struct saved_port *saved, const struct row *row)
{
    struct row fields = {0};
    struct settings_error error;

    for (size_t i = 0; i < ARRAY_SIZE(WIRE_SETTINGS); i++) {
        const char *name = setting_name(WIRE_SETTINGS[i]);

        if (row_get(row, name))
            row_add(&fields, name, row_get(row, name));
    }
    settings_parse(&saved->settings, &fields, SCOPE_PORT, &error);
    settings_put(&saved->settings, SETTING_PROTOCOL, saved->status.protocol);
    settings_put(&saved->settings, SETTING_PORT_ID, saved->status.identity.port_id);
    row_clear(&fields);
}

void saved_port_read(struct saved_port *saved, usec_t wall_offset, const struct row *row)
{
    struct port_status *status = &saved->status;
    struct remote *neighbor = &status->neighbor;
    usec_t due_at = (usec_t)row_uint(row, "neighbor_due", TIME_MAX) * SECOND;

    *saved = (struct saved_port){{read_state(row)}, .since_s = row_uint(row, "since", TIME_MAX)};
    if (status->state == STATE_DISABLE)
        status->reason = reason_parse(row_text(row, "reason"));
    saved->verdict = verdict_from_row(row);
    if (!saved->verdict.block && row_is(row, "dldp_down", "true"))
        saved->verdict = verdict_make(GENERATION_EARLIER, true, row_text(row, "reason"));
    saved->key_withheld = row_is(row, "key_withheld", "true");
    status->protocol = (enum protocol_id)__builtin_ctz(protocols_parse(row_get(row, "protocol")));
    status->identity.port_id = (uint16_t)row_uint(row, "port_id", PORT_ID_MAX);
    status->awaits_operator = row_is(row, "awaits_operator", "true");
    status->flaps = (unsigned)row_uint(row, "flaps", FLAPS_MAX);
    /* The wall clock may have been set back since. */
    if (due_at)
        status->neighbor_due_at =
            earlier(later(due_at - wall_offset, 1), monotonic_now() + HOLD_MAX);
    read_text(neighbor->device, sizeof neighbor->device, row, "neighbor_mac");
    read_text(neighbor->port_id, sizeof neighbor->port_id, row, "neighbor_port_id");
    read_text(neighbor->host, sizeof neighbor->host, row, "neighbor_host");
    read_text(neighbor->port, sizeof neighbor->port, row, "neighbor_port");
    read_settings(saved, row);
}
