/* Which boot of the machine this is. */
#ifndef COMMON_BASE_BOOT_H
#define COMMON_BASE_BOOT_H

/* The kernel's boot id: a UUID in lower case, of zeros if /proc does not give one. Static. */
const char *boot_id(void);

#endif
