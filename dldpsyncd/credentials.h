/* Passkeys come straight from CONFIG_DB, the one database that SONiC's techsupport masks.
 *
 * So they bypass dldpmgrd, and must pass the same checks here. A key is only ever paired with the
 * mode that was written beside it: were the two to change out of step, a secret meant for
 * hmac-sha256 could go out in the clear as a simple password. */
#ifndef DLDPSYNCD_CREDENTIALS_H
#define DLDPSYNCD_CREDENTIALS_H

#include "common/redis/db.h"
#include "dldpsyncd/protocols/protocol.h"

struct credentials;

/* The keys of 'port' may have changed; or those of every port, if it is NULL. */
typedef void credentials_changed_fn(void *context, const char *port);

/* Call before the event loop runs. */
struct credentials *credentials_create(struct db *config_db, credentials_changed_fn *changed,
                                       void *context);
void credentials_destroy(struct credentials *credentials);

bool credentials_are_loaded(const struct credentials *credentials);

/* Returns false if CONFIG_DB has no good key for the port's auth_mode just now. The caller wipes
 * 'keys'. */
bool credentials_find(const struct credentials *credentials, const struct port_view *view,
                      struct speaker_keys *keys);

#endif
