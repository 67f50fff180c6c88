#include "common/base/port-name.h"

#include <stdio.h>
#include <string.h>

#include "common/base/tables.h"
#include "common/base/util.h"

bool port_name_is_valid(const char *name)
{
    size_t len = strlen(name);

    for (size_t i = 0; i < len; i++) {
        if (name[i] <= ' ' || name[i] > '~' || strchr("/:\"*\\", name[i]))
            return false;
    }
    return len && len < PORT_NAME_SIZE && strcmp(name, GLOBAL_KEY) != 0;
}

char *port_names_join(const struct map *names)
{
    char *text = NULL;
    size_t len = 0;
    FILE *out = xcheck(open_memstream(&text, &len));

    MAP_FOR_EACH (node, names)
        fprintf(out, "%s%s", node == names->head ? "" : " ", node->key);
    fclose(out);
    return xcheck(text);
}

bool port_names_split(const char *text, struct map *names)
{
    while (text && *text) {
        char name[PORT_NAME_SIZE];
        size_t len = strcspn(text, " ");

        if (len >= sizeof name)
            return false;
        copy_text(name, len + 1, text);
        if (!port_name_is_valid(name))
            return false;
        map_add(names, name);
        text += len + (text[len] == ' ');
    }
    return text != NULL;
}
