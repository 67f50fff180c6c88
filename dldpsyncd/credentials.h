/* Passkeys come straight from CONFIG_DB, the one database that SONiC's techsupport masks.
 *
 * So they bypass dldpmgrd, and must pass the same checks here. This is also the last guard of the
 * rule that a key set for a digest mode is never sent as a simple password. Fields arrive one at a
 * time and in any order, so what CONFIG_DB says at one moment is not enough to go by: see
 * docs/security.md. */
#ifndef DLDPSYNCD_CREDENTIALS_H
#define DLDPSYNCD_CREDENTIALS_H

#include "common/redis/db.h"
#include "dldpsyncd/view.h"

struct credentials;

/* The keys of 'port' may have changed; or those of every port, if it is NULL. */
typedef void credentials_changed_fn(void *context, const char *port);

/* Call before the event loop runs. */
struct credentials *credentials_create(struct db *config_db, credentials_changed_fn *changed,
                                       void *context);
void credentials_destroy(struct credentials *credentials);

/* Fills in 'keys' for the port and 'mode' if it returns KEYS_FOUND. The caller wipes them. 'view'
 * has what came of the last look. */
enum keys_state credentials_find(struct credentials *credentials, const char *port,
                                 enum auth_mode mode, const struct port_view *view,
                                 struct keys *keys);

/* The last run withheld this port's key. Call it before any port looks for keys. */
void credentials_keep_withholding(struct credentials *credentials, const char *port);

/* A neighbour has accepted the port's keys, so they were meant for the mode in force. */
void credentials_confirm(struct credentials *credentials, const struct port_view *view);

#endif
