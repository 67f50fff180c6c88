#include "libdldp/wire/auth.h"

#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    uint8_t type;
    uint8_t checked_len; /* Bytes of the authenticator that count. */
    const char *digest;
} MODES[AUTH_MODE_COUNT] = {
    [AUTH_NONE] = {0, 16, NULL},
    [AUTH_SIMPLE] = {1, 16, NULL},
    [AUTH_MD5] = {2, 16, "MD5"},
    [AUTH_SHA256] = {3, 32, "SHA256"},
    /* Vendors count up from 0, and 4 is Huawei's own HMAC. */
    [AUTH_HMAC_SHA256] = {0x80, 32, NULL},
};

/* The vendors' modes send the same bytes in every frame; HMAC computes them each time. */
struct secret {
    uint8_t fixed[DLDP_AUTHENTICATOR_LEN];
    EVP_MAC_CTX *hmac;
};

struct dldp_auth {
    enum auth_mode mode;
    size_t count;
    struct secret secrets[2]; /* The first one signs. */
};

size_t dldp_auth_key_max(enum auth_mode mode)
{
    return mode == AUTH_HMAC_SHA256 ? PASSKEY_MAX : CLASSIC_PASSKEY_MAX;
}

static bool start_hmac(struct secret *secret, const struct passkey *key)
{
    char digest[] = "SHA256";
    OSSL_PARAM params[] = {OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, digest, 0),
                           OSSL_PARAM_construct_end()};
    EVP_MAC *mac = EVP_MAC_fetch(NULL, "HMAC", NULL);

    secret->hmac = mac ? EVP_MAC_CTX_new(mac) : NULL;
    EVP_MAC_free(mac);
    return secret->hmac && EVP_MAC_init(secret->hmac, key->bytes, key->len, params);
}

/* Returns false if libcrypto refuses. */
static bool add_secret(struct dldp_auth *auth, const struct passkey *key)
{
    struct secret *secret = &auth->secrets[auth->count++];

    if (auth->mode == AUTH_NONE)
        return true;
    if (auth->mode == AUTH_HMAC_SHA256)
        return start_hmac(secret, key);
    if (MODES[auth->mode].digest)
        return EVP_Q_digest(NULL, MODES[auth->mode].digest, NULL, key->bytes, key->len,
                            secret->fixed, NULL);
    memcpy(secret->fixed, key->bytes, key->len);
    return true;
}

static bool keys_are_usable(const struct keys *keys)
{
    size_t max = dldp_auth_key_max(keys->mode);

    return keys->mode == AUTH_NONE ||
           (keys->key.len && keys->key.len <= max && keys->accept_key.len <= max);
}

enum dldp_auth_result dldp_auth_create(const struct keys *keys, struct dldp_auth **out)
{
    *out = NULL;
    if (!keys_are_usable(keys))
        return DLDP_AUTH_BAD_KEY;

    struct dldp_auth *auth = xzalloc(sizeof *auth);
    auth->mode = keys->mode;
    if (!add_secret(auth, &keys->key) ||
        (keys->accept_key.len && !add_secret(auth, &keys->accept_key))) {
        dldp_auth_destroy(auth);
        return DLDP_AUTH_REFUSED;
    }
    *out = auth;
    return DLDP_AUTH_READY;
}

void dldp_auth_destroy(struct dldp_auth *auth)
{
    if (!auth)
        return;
    for (size_t i = 0; i < auth->count; i++)
        EVP_MAC_CTX_free(auth->secrets[i].hmac);
    OPENSSL_cleanse(auth, sizeof *auth);
    free(auth);
}

enum auth_mode dldp_auth_get_mode(const struct dldp_auth *auth)
{
    return auth->mode;
}

bool dldp_auth_covers(const struct dldp_auth *auth, const struct dldp_auth *old)
{
    bool covers = auth->mode == old->mode && auth->mode != AUTH_HMAC_SHA256;

    for (size_t i = 0; i < old->count; i++) {
        bool found = false;

        for (size_t k = 0; k < auth->count; k++)
            found |= CRYPTO_memcmp(auth->secrets[k].fixed, old->secrets[i].fixed,
                                   DLDP_AUTHENTICATOR_LEN) == 0;
        covers &= found;
    }
    return covers;
}

enum auth_mode dldp_auth_mode_of_type(uint8_t auth_type)
{
    enum auth_mode mode = AUTH_NONE;

    while (mode < AUTH_MODE_COUNT && MODES[mode].type != auth_type)
        mode++;
    return mode;
}

/* The HMAC of an encoded frame, taken with its authenticator zeroed. */
static bool compute_hmac(EVP_MAC_CTX *hmac, const uint8_t *data, size_t len,
                         uint8_t out[DLDP_AUTHENTICATOR_LEN])
{
    static const uint8_t zeros[DLDP_AUTHENTICATOR_LEN];
    uint8_t blanked[DLDP_FRAME_MAX];
    size_t out_len = 0;

    memcpy(blanked, data, len);
    dldp_frame_put_authenticator(blanked, zeros);
    return EVP_MAC_init(hmac, NULL, 0, NULL) && EVP_MAC_update(hmac, blanked, len) &&
           EVP_MAC_final(hmac, out, &out_len, DLDP_AUTHENTICATOR_LEN);
}

size_t dldp_auth_seal(struct dldp_auth *auth, struct dldp_frame *frame, uint8_t out[DLDP_FRAME_MAX])
{
    const struct secret *secret = &auth->secrets[0];

    frame->auth_type = MODES[auth->mode].type;
    memcpy(frame->authenticator, secret->fixed, DLDP_AUTHENTICATOR_LEN);

    size_t len = dldp_frame_encode(frame, out);
    if (secret->hmac) {
        if (!compute_hmac(secret->hmac, out, len, frame->authenticator))
            return 0;
        dldp_frame_put_authenticator(out, frame->authenticator);
    }
    return len;
}

enum dldp_drop dldp_auth_check(struct dldp_auth *auth, const struct dldp_frame *frame,
                               const uint8_t *data)
{
    if (frame->auth_type != MODES[auth->mode].type)
        return DLDP_DROP_AUTH_TYPE;

    for (size_t i = 0; i < auth->count; i++) {
        const struct secret *secret = &auth->secrets[i];
        uint8_t computed[DLDP_AUTHENTICATOR_LEN];

        if (secret->hmac && !compute_hmac(secret->hmac, data, frame->len, computed))
            continue;
        if (CRYPTO_memcmp(secret->hmac ? computed : secret->fixed, frame->authenticator,
                          MODES[auth->mode].checked_len) == 0)
            return DLDP_ACCEPTED;
    }
    return DLDP_DROP_AUTHENTICATOR;
}
