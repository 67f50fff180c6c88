#include "common/base/boot.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/base/log.h"

#define BOOT_ID_PATH "/proc/sys/kernel/random/boot_id"
#define NO_BOOT_ID "00000000-0000-0000-0000-000000000000"

const char *boot_id(void)
{
    static char id[sizeof NO_BOOT_ID];

    if (*id)
        return id;

    FILE *file = fopen(BOOT_ID_PATH, "re");
    if (!file || !fgets(id, sizeof id, file)) {
        log_warning("cannot read " BOOT_ID_PATH ": %s", strerror(errno));
        copy_text(id, sizeof id, NO_BOOT_ID);
    }
    if (file)
        fclose(file);
    return id;
}
