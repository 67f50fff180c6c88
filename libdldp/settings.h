/* What the caller tells a port about itself. The port copies all of it. */
#ifndef LIBDLDP_SETTINGS_H
#define LIBDLDP_SETTINGS_H

#include "libdldp/types.h"

#define DLDP_DEFAULT_INTERVAL_S 5
#define DLDP_KEY_MAX 64
#define DLDP_CLASSIC_KEY_MAX 16
#define DLDP_FAST_MIN_MS 3
#define DLDP_FAST_MAX_MS 999

enum dldp_work_mode { DLDP_NORMAL, DLDP_ENHANCED };
enum dldp_shutdown_mode { DLDP_AUTO, DLDP_MANUAL, DLDP_HYBRID };
enum dldp_disable_on { DLDP_ALL_NEIGHBORS, DLDP_ANY_NEIGHBOR };

enum dldp_auth_mode {
    DLDP_AUTH_NONE,
    DLDP_AUTH_SIMPLE,
    DLDP_AUTH_MD5,
    DLDP_AUTH_SHA256,
    DLDP_AUTH_HMAC_SHA256,
    DLDP_AUTH_MODE_COUNT
};

struct dldp_key {
    size_t len; /* 0: no key. */
    uint8_t bytes[DLDP_KEY_MAX];
};

/* Kept apart from the other settings so that the caller can wipe it. */
struct dldp_credentials {
    enum dldp_auth_mode mode;
    struct dldp_key key;        /* Sent and accepted. */
    struct dldp_key accept_key; /* Only accepted: lets one end change keys at a time. */
};

struct dldp_settings {
    struct dldp_identity identity;
    struct dldp_names names;
    uint8_t src_mac[DLDP_MAC_LEN];
    uint8_t dst_mac[DLDP_MAC_LEN];
    unsigned mtu;       /* At most 65535. 0: unknown, and no large frame is sent. */
    unsigned error_ppm; /* The share of frames that its hardware finds damaged, if worth telling. */

    unsigned interval_s; /* The manuals' Advertisement timer. 0: their default. */
    unsigned delaydown_s;
    enum dldp_work_mode work_mode;
    enum dldp_shutdown_mode shutdown_mode;
    enum dldp_disable_on disable_on;
    bool require_neighbor;
    unsigned initial_delay_s;

    bool extensions;
    unsigned fast_interval_ms; /* 0: off. */
    unsigned flap_damping_s;   /* 0: off. */
    unsigned max_loss_percent; /* 0: off. */
    /* The caller compares its ports before it lets silence be blamed, and needs two intervals in
     * which to see them all fall silent. */
    bool patient;
};

#endif
