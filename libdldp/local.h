/* This end of the link, as every rule sees it: the time, the settings, the link and the state. */
#ifndef LIBDLDP_LOCAL_H
#define LIBDLDP_LOCAL_H

#include <string.h>

#include "libdldp/interface.h"

struct local {
    dldp_usec now; /* Of the caller's present call. */
    enum dldp_state state;
    enum dldp_link link;
    bool changed; /* The caller has yet to be told. */
    struct dldp_settings settings;
    dldp_usec since;
    uint8_t digest[DLDP_DIGEST_LEN];
};

void local_configure(struct local *local, const struct dldp_settings *settings);

static inline void local_note_change(struct local *local, bool changed)
{
    local->changed |= changed;
}

/* Active, Advertisement or Probe: the states that keep neighbours and listen to them. */
static inline bool local_is_running(const struct local *local)
{
    return local->state == DLDP_STATE_ACTIVE || local->state == DLDP_STATE_ADVERTISEMENT ||
           local->state == DLDP_STATE_PROBE;
}

static inline bool local_has_digest(const struct local *local, const uint8_t *digest)
{
    return memcmp(digest, local->digest, DLDP_DIGEST_LEN) == 0;
}

#endif
