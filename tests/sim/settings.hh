// A port's settings, by name, and what liblink is told of them.
#ifndef TESTS_SIM_SETTINGS_HH
#define TESTS_SIM_SETTINGS_HH

#include <string>

extern "C" {
#include "libdldp/wire/auth.h"
#include "liblink/hold.h"
#include "liblink/monitor.h"
#include "liblink/neighbors.h"
#include "libudld/frame.h"
}

// The product's defaults, except that extensions are off.
struct Settings {
    dldp_identity identity{};
    dldp_names names{};
    std::string device_id; // Under UDLD. If empty, the bridge MAC as text.
    uint8_t src_mac[MAC_LEN]{};
    uint8_t dst_mac[MAC_LEN]{0x01, 0x0f, 0xe2, 0, 0, 1};
    unsigned mtu = 0;
    unsigned error_ppm = 0;

    bool enabled = true;
    unsigned protocol = PROTOCOL_DLDP;
    unsigned interval_s = 5;
    unsigned delaydown_s = 1;
    enum work_mode work_mode = WORK_ENHANCED;
    enum shutdown_mode shutdown_mode = SHUTDOWN_AUTO;
    enum disable_on disable_on = DISABLE_ON_ALL;
    bool require_neighbor = false;
    unsigned initial_delay_s = 10;
    unsigned hold_time_s = 300;
    bool extensions = false;
    unsigned fast_interval_ms = 0;
    unsigned flap_damping_s = 0;
    unsigned max_loss_percent = 0;

    port_config to_config(auth_mode mode) const;
    std::string text() const;
};

// For the port with this number, on a switch of its own.
Settings default_settings(unsigned number);

keys make_credentials(auth_mode mode, const std::string &key, const std::string &accept_key = "");

#endif
