/* The log's name, and its level from CONFIG_DB's LOGGER table. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/sonic/sonic.h"

enum { ENTRY, MARKER, TABLE_COUNT };

struct logger {
    const char *program;
    struct db *db;
    struct mirror_table tables[TABLE_COUNT];
    struct mirror *config;
};

const char *sonic_log_name(const char *program)
{
    static char name[64];
    const char *asic = getenv("NAMESPACE_ID");

    if (!asic || !*asic)
        return program;
    snprintf(name, sizeof name, SONIC_FEATURE "%.8s#%s", asic, program);
    return name;
}

static void set_level(const char *word)
{
    static const char *const words[] = {
        [LOG_EMERG] = "EMERG",  [LOG_ALERT] = "ALERT",   [LOG_CRIT] = "CRIT", [LOG_ERR] = "ERROR",
        [LOG_WARNING] = "WARN", [LOG_NOTICE] = "NOTICE", [LOG_INFO] = "INFO", [LOG_DEBUG] = "DEBUG",
    };

    for (size_t priority = 0; priority < ARRAY_SIZE(words); priority++) {
        if (strcmp(word, words[priority]) == 0) {
            log_set_level((int)priority);
            log_info("the log level is %s", word);
            return;
        }
    }
    log_error("ignoring LOGLEVEL \"%s\"; allowed: EMERG, ALERT, CRIT, ERROR, WARN, NOTICE, INFO, "
              "DEBUG",
              safe_text(word).text);
}

static void create_entry(struct logger *logger)
{
    char *key =
        xasprintf("%s%c%s", SONIC_LOGGER_TABLE, db_address(logger->db)->separator, logger->program);

    DB_COMMAND(logger->db, NULL, NULL, "HSETNX", key, "LOGLEVEL", "NOTICE");
    DB_COMMAND(logger->db, NULL, NULL, "HSETNX", key, "LOGOUTPUT", "SYSLOG");
    free(key);
}

static void on_config(void *context, const struct mirror_update *update)
{
    struct logger *logger = context;
    const char *level = row_get(mirror_get(logger->config, ENTRY, logger->program), "LOGLEVEL");

    if (level && map_count(&update->changed[ENTRY]))
        set_level(level);
    else if (!level && sonic_config_is_loaded(logger->config, MARKER))
        create_entry(logger);
}

void sonic_follow_log_level(struct db *config_db, const char *program)
{
    static const struct db_client_ops ops = {.destroy = free};

    struct logger *logger = xzalloc(sizeof *logger);
    *logger = (struct logger){
        .program = program,
        .db = config_db,
        .tables = {[ENTRY] = {SONIC_LOGGER_TABLE, program}, [MARKER] = {SONIC_CONFIG_MARKER}},
    };
    logger->config = mirror_create(
        logger->db, &(struct mirror_spec){logger->tables, TABLE_COUNT, .updated = on_config},
        logger);
    db_add_client(logger->db, &ops, logger);
}
