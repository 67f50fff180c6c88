/* SONiC's database_config.json: where each database lives. */
#ifndef COMMON_REDIS_DBCONFIG_H
#define COMMON_REDIS_DBCONFIG_H

#include <stdbool.h>
#include <stddef.h>

#define DBCONFIG_DEFAULT_PATH "/var/run/redis/sonic-db/database_config.json"

/* Only SONiC has an ASIC_DB. Where the file lacks it, its address has no name. */
enum db_name { CONFIG_DB, APPL_DB, STATE_DB, COUNTERS_DB, ASIC_DB, DB_COUNT };

struct db_address {
    const char *name; /* "CONFIG_DB"; static. */
    int id;
    char separator;
    char socket_path[108]; /* Empty for a remote server. */
    char hostname[256];
    int port;
};

/* Tells one database from every other, in one line: "/run/redis/redis.sock 6", "::1:6379 6". */
struct db_address_text {
    char text[sizeof((struct db_address *)0)->hostname + sizeof ":65535 65535"];
};
struct db_address_text db_address_text(const struct db_address *address);

struct dbconfig {
    struct db_address databases[DB_COUNT];
};

/* These return NULL, or an error message for the caller to free. */
char *dbconfig_load(const char *path, struct dbconfig *config);
char *dbconfig_parse(const char *text, size_t len, struct dbconfig *config);

#endif
