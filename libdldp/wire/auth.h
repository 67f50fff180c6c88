/* Signing and checking frames. A dldp_auth holds its own copy of the keys, and wipes it. */
#ifndef LIBDLDP_WIRE_AUTH_H
#define LIBDLDP_WIRE_AUTH_H

#include "libdldp/wire/frame.h"

struct dldp_auth;

/* The longest key that 'mode' can use. */
size_t dldp_auth_key_max(enum auth_mode mode);

enum dldp_auth_result {
    DLDP_AUTH_READY,
    DLDP_AUTH_BAD_KEY, /* The mode needs a key, and has no usable one. */
    DLDP_AUTH_REFUSED  /* By libcrypto, which obeys the system's policy, such as FIPS mode. */
};

/* '*out' is NULL unless the result is DLDP_AUTH_READY. */
enum dldp_auth_result dldp_auth_create(const struct keys *keys, struct dldp_auth **out);
void dldp_auth_destroy(struct dldp_auth *auth);

enum auth_mode dldp_auth_get_mode(const struct dldp_auth *auth);

/* Whether 'auth' accepts every frame that 'old' does. False under hmac-sha256. */
bool dldp_auth_covers(const struct dldp_auth *auth, const struct dldp_auth *old);

/* The mode behind a frame's auth type, or AUTH_MODE_COUNT for one that we lack. */
enum auth_mode dldp_auth_mode_of_type(uint8_t auth_type);

/* Fills in the frame's auth fields and encodes it. Returns the length, or 0 on failure. */
size_t dldp_auth_seal(struct dldp_auth *auth, struct dldp_frame *frame,
                      uint8_t out[DLDP_FRAME_MAX]);

/* Checks 'frame', which was decoded from 'data', in constant time. */
enum dldp_drop dldp_auth_check(struct dldp_auth *auth, const struct dldp_frame *frame,
                               const uint8_t *data);

#endif
