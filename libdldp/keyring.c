#include "libdldp/keyring.h"

#include <stdlib.h>

enum dldp_auth_result keyring_prepare(struct keyring *keyring,
                                      const struct dldp_credentials *credentials,
                                      struct dldp_auth **auth)
{
    if (credentials->mode == DLDP_AUTH_HMAC_SHA256 && !keyring->replay) {
        keyring->replay = replay_create(keyring->seed);
        if (!keyring->replay)
            return DLDP_AUTH_NO_MEMORY;
    }
    return dldp_auth_create(credentials, auth);
}

void keyring_replace(struct keyring *keyring, struct dldp_auth *auth)
{
    dldp_auth_destroy(keyring->auth);
    keyring->auth = auth;
    keyring->refused = !auth;
    keyring->uses_hmac = auth && dldp_auth_get_mode(auth) == DLDP_AUTH_HMAC_SHA256;
}

void keyring_free(struct keyring *keyring)
{
    dldp_auth_destroy(keyring->auth);
    free(keyring->replay);
}

size_t keyring_seal(struct keyring *keyring, struct dldp_frame *frame, uint8_t out[DLDP_FRAME_MAX],
                    dldp_usec now)
{
    if (keyring->uses_hmac)
        replay_stamp(keyring->replay, &frame->ext, now);
    return dldp_auth_seal(keyring->auth, frame, out);
}
