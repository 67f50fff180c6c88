/* A port's credentials, and the replay guard that goes with them. */
#ifndef LIBDLDP_KEYRING_H
#define LIBDLDP_KEYRING_H

#include "libdldp/auth.h"
#include "libdldp/replay.h"

struct keyring {
    struct dldp_auth *auth; /* NULL: the port neither sends nor judges. */
    bool uses_hmac;
    bool refused;                /* libcrypto refused the last credentials. */
    struct replay_guard *replay; /* Exists once hmac-sha256 has been used. */
    uint64_t seed;
};

/* Makes what keyring_replace() takes. The present credentials stay in force. */
enum dldp_auth_result keyring_prepare(struct keyring *keyring,
                                      const struct dldp_credentials *credentials,
                                      struct dldp_auth **auth);

/* Takes 'auth', which is NULL if it was refused. */
void keyring_replace(struct keyring *keyring, struct dldp_auth *auth);
void keyring_free(struct keyring *keyring);

/* Stamps, signs and encodes 'frame'. Returns its length, or 0. */
size_t keyring_seal(struct keyring *keyring, struct dldp_frame *frame, uint8_t out[DLDP_FRAME_MAX],
                    dldp_usec now);

#endif
