/* The conversation with dldporchd. Verdicts go to it over the socket; those in its ledger come back
 * over the socket and through DLDP_ENFORCE_TABLE. */
#ifndef DLDPSYNCD_ENFORCEMENT_H
#define DLDPSYNCD_ENFORCEMENT_H

#include "common/daemon/daemon.h"
#include "common/verdict/roster.h"
#include "dldpsyncd/view.h"

struct enforcement;

/* dldporchd may have said something new about the port. */
typedef void enforcement_changed_fn(void *context, const char *port);

/* Call before the event loop runs. */
struct enforcement *enforcement_create(struct daemon *daemon, enforcement_changed_fn *changed,
                                       void *context);
void enforcement_destroy(struct enforcement *enforcement);

/* These never wait. */
void enforcement_send(struct enforcement *enforcement, const char *port,
                      const struct verdict *verdict);
void enforcement_send_roster(struct enforcement *enforcement, const struct roster *roster);

/* The newest that dldporchd is known to hold. */
struct verdict enforcement_verdict(const struct enforcement *enforcement, const char *port);

/* What dldporchd says of the ACL rule that punts the port's frames. */
enum punt_state enforcement_punt(const struct enforcement *enforcement, const char *port);

#endif
