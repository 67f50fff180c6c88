#include "tests/sim/settings.hh"

#include <algorithm>
#include <cstdio>
#include <cstring>

extern "C" {
#include "libdldp/wire/bytes.h"
}

port_config Settings::to_config(auth_mode mode) const
{
    const std::pair<setting, uint64_t> values[] = {
        {SETTING_ADMIN_MODE, enabled},
        {SETTING_PROTOCOL, protocol},
        {SETTING_PORT_ID, identity.port_id},
        {SETTING_AUTH_MODE, mode},
        {SETTING_DST_MAC, uint64_t{get_be16(dst_mac)} << 32 | get_be32(dst_mac + 2)},
        {SETTING_INTERVAL, interval_s},
        {SETTING_DELAYDOWN, delaydown_s},
        {SETTING_WORK_MODE, work_mode},
        {SETTING_SHUTDOWN_MODE, shutdown_mode},
        {SETTING_DISABLE_ON, disable_on},
        {SETTING_REQUIRE_NEIGHBOR, require_neighbor},
        {SETTING_INITIAL_DELAY, initial_delay_s},
        {SETTING_HOLD_TIME, hold_time_s},
        {SETTING_EXTENSIONS, extensions},
        {SETTING_FAST_INTERVAL_MS, fast_interval_ms},
        {SETTING_FLAP_DAMPING, flap_damping_s},
        {SETTING_MAX_LOSS_PERCENT, max_loss_percent},
    };
    port_config config{};

    for (const auto &[name, value] : values)
        settings_put(&config.settings, name, value);
    config.identity = identity_make(identity.bridge_mac, identity.port_id);
    if (!device_id.empty())
        copy_text(config.identity.device_id, sizeof config.identity.device_id, device_id.c_str());
    memcpy(config.mac, src_mac, MAC_LEN);
    config.mtu = static_cast<uint16_t>(mtu);
    copy_text(config.name, sizeof config.name, names.port);
    copy_text(config.hostname, sizeof config.hostname, names.host);
    return config;
}

std::string Settings::text() const
{
    port_config config = to_config(AUTH_NONE);
    std::string text;
    row fields{};

    settings_format(&config.settings, SCOPE_PORT, &fields);
    settings_shrink_row(&fields);
    for (row_field field{}; row_next(&fields, &field);) {
        if (strcmp(field.name, "auth_mode") != 0)
            text += std::string(" ") + field.name + "=" + field.value;
    }
    row_clear(&fields);
    return text;
}

Settings default_settings(unsigned number)
{
    auto low = static_cast<uint8_t>(number);
    Settings settings{
        {{2, 0, 0, 0, 0, low}, static_cast<uint16_t>(number)}, {}, "", {2, 0, 0, 0, 1, low}};

    snprintf(settings.names.host, sizeof settings.names.host, "switch%u", number);
    snprintf(settings.names.port, sizeof settings.names.port, "Ethernet%u", number);
    return settings;
}

keys make_credentials(auth_mode mode, const std::string &key, const std::string &accept_key)
{
    keys made = {mode, {key.size()}, {accept_key.size()}};

    std::copy(key.begin(), key.end(), made.key.bytes);
    std::copy(accept_key.begin(), accept_key.end(), made.accept_key.bytes);
    return made;
}
