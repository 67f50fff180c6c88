/* The table of settings as JSON, which tests hold against the YANG model and the CLI. */
#ifndef COMMON_SETTINGS_DESCRIBE_H
#define COMMON_SETTINGS_DESCRIBE_H

#include <stdio.h>

void settings_describe(FILE *out);

#endif
