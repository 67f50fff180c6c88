/* CONFIG_DB entries and database_config.json: errors are printable, and what is accepted survives
 * the trip through APPL_DB. */
#include "common/settings/settings.h"
#include "common/redis/dbconfig.h"
#include "tests/fuzz/fuzz.h"

static void check_round_trip(const struct settings *settings)
{
    struct settings read_back;
    struct row first = {0};
    struct row second = {0};

    settings_format(settings, SCOPE_GLOBAL, &first);
    settings_format(settings, SCOPE_GLOBAL, &second);
    settings_shrink_row(&second);
    REQUIRE(settings_read(&read_back, &second));
    row_clear(&second);
    settings_format(&read_back, SCOPE_GLOBAL, &second);
    REQUIRE(row_equal(&first, &second));
    row_clear(&first);
    row_clear(&second);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const enum scope scopes[] = {SCOPE_GLOBAL, SCOPE_PORT, SCOPE_ACCEPT_KEY};
    struct dbconfig config;
    struct row row = {0};

    row_from_lines(&row, data, size);
    for (size_t i = 0; i < ARRAY_SIZE(scopes); i++) {
        struct settings settings = {0};
        struct settings_error error;
        bool good =
            settings_parse(&settings, &row, scopes[i], &error) && settings_check(&settings, &error);

        REQUIRE(good == !*error.text && is_printable(error.text));
        check_round_trip(&settings);
        settings_read(&settings, &row);
    }
    row_clear(&row);

    char *error = dbconfig_parse((const char *)data, size, &config);
    REQUIRE(!error || is_printable(error));
    free(error);
    return 0;
}
