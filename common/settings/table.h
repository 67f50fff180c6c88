/* The definition of each setting. Private to this folder. */
#ifndef COMMON_SETTINGS_TABLE_H
#define COMMON_SETTINGS_TABLE_H

#include <stdbool.h>
#include <stdint.h>

#include "common/settings/names.h"

enum setting_type { TYPE_CHOICE, TYPE_NUMBER, TYPE_MAC, TYPE_SECRET };

struct choice {
    const char *word; /* NULL ends the list. */
    const char *also; /* Other spellings, separated by spaces. */
};

struct setting_info {
    const char *name;
    enum setting_type type;
    unsigned scopes;
    uint64_t fallback;            /* The default. */
    const struct choice *choices; /* Indexed by value. */
    uint64_t min, max;            /* Of a number, or of a secret's length. */
    bool zero_too;                /* 0 is allowed as well, and means off. */
    const char *unit;
};

extern const struct setting_info SETTINGS[SETTING_COUNT];

#endif
