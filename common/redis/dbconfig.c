#include "common/redis/dbconfig.h"

#include <errno.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/util.h"

#define FILE_MAX ((size_t)1024 * 1024)

static const char *const DB_NAMES[DB_COUNT] = {"CONFIG_DB", "APPL_DB", "STATE_DB", "COUNTERS_DB",
                                               "ASIC_DB"};

struct db_address_text db_address_text(const struct db_address *address)
{
    struct db_address_text out;

    if (*address->socket_path)
        snprintf(out.text, sizeof out.text, "%s %u", address->socket_path, (uint16_t)address->id);
    else
        snprintf(out.text, sizeof out.text, "%s:%u %u", address->hostname, (uint16_t)address->port,
                 (uint16_t)address->id);
    for (char *c = out.text; *c; c++) {
        if ((unsigned char)*c < ' ')
            *c = '?';
    }
    return out;
}

/* People quote numbers, and SONiC's own readers allow it. Returns -1 if unusable. */
static int get_number(const json_t *object, const char *key, int max)
{
    const json_t *value = json_object_get(object, key);
    uint64_t parsed = 0;

    if (json_is_integer(value) && json_integer_value(value) >= 0 &&
        json_integer_value(value) <= max)
        return (int)json_integer_value(value);
    if (json_is_string(value) && parse_uint(json_string_value(value), (uint64_t)max, &parsed))
        return (int)parsed;
    return -1;
}

static const char *get_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));

    return text ? text : "";
}

static char *parse_instance(const json_t *root, const char *name, struct db_address *address)
{
    const json_t *instance = json_object_get(json_object_get(root, "INSTANCES"), name);
    const char *socket_path = get_text(instance, "unix_socket_path");
    const char *hostname = get_text(instance, "hostname");

    if (!json_is_object(instance))
        return xasprintf("DATABASES.%s.instance is \"%s\", which is not in INSTANCES",
                         address->name, safe_text(name).text);
    if (strlen(socket_path) >= sizeof address->socket_path ||
        strlen(hostname) >= sizeof address->hostname)
        return xasprintf("INSTANCES.%s: unix_socket_path or hostname is too long",
                         safe_text(name).text);

    address->port = get_number(instance, "port", UINT16_MAX);
    copy_text(address->socket_path, sizeof address->socket_path, socket_path);
    copy_text(address->hostname, sizeof address->hostname, address->port > 0 ? hostname : "");
    if (!*address->socket_path && !*address->hostname)
        return xasprintf(
            "INSTANCES.%s needs unix_socket_path, or hostname and a port from 1 to 65535",
            safe_text(name).text);
    return NULL;
}

static char *parse_database(const json_t *root, const char *name, struct db_address *address)
{
    const json_t *database = json_object_get(json_object_get(root, "DATABASES"), name);
    const char *separator = get_text(database, "separator");

    if (!json_is_object(database))
        return xasprintf("DATABASES.%s is missing", name);
    address->name = name;
    address->id = get_number(database, "id", UINT16_MAX);
    if (address->id < 0)
        return xasprintf("DATABASES.%s.id must be a number from 0 to 65535", name);
    if (strcmp(separator, "|") != 0 && strcmp(separator, ":") != 0)
        return xasprintf("DATABASES.%s.separator must be \"|\" or \":\"", name);
    address->separator = *separator;
    return parse_instance(root, get_text(database, "instance"), address);
}

char *dbconfig_parse(const char *text, size_t len, struct dbconfig *config)
{
    static const char utf8_mark[] = {'\xef', '\xbb', '\xbf'};
    json_error_t json_error;
    char *error = NULL;

    if (len >= sizeof utf8_mark && memcmp(text, utf8_mark, sizeof utf8_mark) == 0) {
        text += sizeof utf8_mark;
        len -= sizeof utf8_mark;
    }
    if (memchr(text, '\0', len))
        return xstrdup("line 1: this looks like UTF-16; save the file as UTF-8");

    json_t *root = json_loadb(text, len, 0, &json_error);
    if (!root)
        return xasprintf("line %d: %s", json_error.line, safe_text(json_error.text).text);

    memset(config, 0, sizeof *config);
    for (size_t i = 0; i < DB_COUNT && !error; i++) {
        if (i != ASIC_DB || json_object_get(json_object_get(root, "DATABASES"), DB_NAMES[i]))
            error = parse_database(root, DB_NAMES[i], &config->databases[i]);
    }
    json_decref(root);
    return error;
}

char *dbconfig_load(const char *path, struct dbconfig *config)
{
    FILE *file = fopen(path, "re");

    if (!file)
        return xstrdup(strerror(errno));

    char *text = xzalloc(FILE_MAX);
    size_t len = fread(text, 1, FILE_MAX, file);
    char *error = NULL;
    if (ferror(file))
        error = xstrdup(strerror(errno));
    else if (len == FILE_MAX)
        error = xstrdup("larger than 1 MiB");
    else
        error = dbconfig_parse(text, len, config);
    free(text);
    fclose(file);
    return error;
}
