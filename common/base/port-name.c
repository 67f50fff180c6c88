#include "common/base/port-name.h"

#include <string.h>

#include "common/base/tables.h"

bool port_name_is_valid(const char *name)
{
    size_t len = strlen(name);

    for (size_t i = 0; i < len; i++) {
        if (name[i] <= ' ' || name[i] > '~' || strchr("/:\"*\\", name[i]))
            return false;
    }
    return len && len < PORT_NAME_SIZE && strcmp(name, GLOBAL_KEY) != 0;
}
