/* Validating CONFIG_DB's entries. An entry is accepted or rejected whole, so that what runs is
 * always something that the operator once wrote. 'config' is the mirror of source.h. */
#ifndef DLDPMGRD_ACCEPT_H
#define DLDPMGRD_ACCEPT_H

#include "common/redis/mirror.h"
#include "dldpmgrd/entries.h"

/* Updates 'entries'. Returns each entry's name -> its error, "" if none, for the caller to free. */
struct map accept_config(struct entries *entries, const struct mirror *config);

/* Whether CONFIG_DB lacks any field that is in force now. */
bool accept_would_lose_settings(const struct entries *entries, const struct mirror *config);

/* Call when CONFIG_DB is being loaded anew: an entry that the new one lacks is really gone. */
void accept_forget_losses(struct entries *entries);

#endif
