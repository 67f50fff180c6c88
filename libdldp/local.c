#include "libdldp/local.h"

#include "libdldp/frame.h"

void local_configure(struct local *local, const struct dldp_settings *settings)
{
    local->settings = *settings;
    if (!settings->interval_s)
        local->settings.interval_s = DLDP_DEFAULT_INTERVAL_S;
    dldp_identity_digest(&settings->identity, local->digest);
    local->changed = true;
}
