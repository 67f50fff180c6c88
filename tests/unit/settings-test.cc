// Settings as people type them, and database_config.json as people save it.
#include <gtest/gtest.h>

#include <array>

extern "C" {
#include "common/redis/dbconfig.h"
#include "common/settings/settings.h"
}

namespace
{

using Fields = std::vector<std::pair<std::string, std::string>>;

// The canonical value of the first field, or the error.
std::string parse(const Fields &fields, scope where = SCOPE_GLOBAL)
{
    row in{};
    row out{};
    settings parsed{};
    settings_error error{};

    for (const auto &[name, value] : fields)
        row_add_bytes(&in, name.data(), name.size(), value.data(), value.size());
    bool good = settings_parse(&parsed, &in, where, &error) && settings_check(&parsed, &error);
    settings_format(&parsed, where, &out);

    std::string result = good ? row_text(&out, fields[0].first.c_str()) : error.text;
    row_clear(&in);
    row_clear(&out);
    return result;
}

TEST(Settings, AcceptsWhatPeopleType)
{
    const std::vector<std::array<std::string, 3>> cases = {
        {"admin_mode", "Enabled", "enabled"},
        {"admin_mode", "enable", "enabled"},
        {"require_neighbor", "True", "true"},
        {"interval", " 5 ", "5"},
        {"interval", "007\r\n", "7"},
        {"work_mode", "enhance", "enhanced"},
        {"auth_mode", "SHA", "sha256"},
        {"auth_mode", "hmac_sha256", "hmac-sha256"},
        {"disable_on", "any-neighbor", "any_neighbor"},
        {"dst_mac", "010f-e200-0001", "01:0f:e2:00:00:01"},
        {"dst_mac", "0180.C200.0002", "01:80:c2:00:00:02"},
        {"fast_interval_ms", "0", "0"},
        {"initial_delay", "300", "300"}};

    for (const auto &[field, typed, canonical] : cases)
        EXPECT_EQ(parse({{field, typed}, {"NULL", "NULL"}, {"passkey", "k"}}), canonical);
}

TEST(Settings, ARejectionNamesTheFieldTheValueAndTheRange)
{
    for (const char *value :
         {"0", "101", "-1", "+5", "5.0", "5 5", "0x5", "", "99999999999999999999"})
        EXPECT_EQ(parse({{"interval", value}}),
                  std::string("interval is \"") + value + "\"; allowed: 1 to 100 seconds");
    EXPECT_EQ(parse({{"fast_interval_ms", "2"}}),
              "fast_interval_ms is \"2\"; allowed: 3 to 999 milliseconds, or 0 for off");
    EXPECT_EQ(parse({{"work_mode", "fast"}}), "work_mode is \"fast\"; allowed: normal, enhanced");
    for (const char *mac :
         {"02:00:00:00:00:01", "ff:ff:ff:ff:ff:ff", "01:0f:e2:00:00", "01:0f-e2:00:00:01"})
        EXPECT_NE(parse({{"dst_mac", mac}}).find("allowed: a multicast MAC"), std::string::npos)
            << mac;
}

TEST(Settings, HostileTextIsShortenedAndEscaped)
{
    EXPECT_LT(parse({{"interval", std::string(1 << 20, '9')}}).size(), 150U);
    EXPECT_EQ(parse({{"interval", std::string("5\0\x1b", 3)}}),
              "interval is \"5\\x01\\x1b\"; allowed: 1 to 100 seconds");
}

TEST(Settings, AFieldBelongsToItsScope)
{
    EXPECT_EQ(parse({{"port_id", "7"}}, SCOPE_PORT), "7");
    EXPECT_EQ(
        parse({{"port_id", "7"}}).rfind("unknown field \"port_id\"; allowed: admin_mode, ", 0), 0U);
    EXPECT_EQ(parse({{"punt", "none"}}, SCOPE_PORT).rfind("unknown field", 0), 0U);
}

TEST(Settings, ASecretIsNeverQuoted)
{
    const std::string secret = "hunter2hunter2hunter2";

    for (const Fields &fields : {Fields{{"auth_mode", "md5"}, {"passkey", secret}},
                                 {{"password", secret}},
                                 {{"passkey", secret + "\n"}},
                                 {{"passkey", secret + "\""}}}) {
        std::string error = parse(fields);
        EXPECT_NE(error.find("allowed"), std::string::npos);
        EXPECT_EQ(error.find("hunter"), std::string::npos);
    }
    EXPECT_EQ(parse({{"auth_mode", "hmac-sha256"}, {"passkey", secret}}), "hmac-sha256");
}

TEST(Settings, HmacNeedsTheExtensions)
{
    EXPECT_EQ(parse({{"auth_mode", "hmac-sha256"}, {"passkey", "k"}, {"extensions", "off"}}),
              "extensions is \"off\"; allowed with auth_mode hmac-sha256: auto");
}

const std::string DB_CONFIG = R"({
  "INSTANCES": {"redis": {"hostname": "localhost", "port": 6379, "unix_socket_path": "/r.sock"},
                "far": {"hostname": "localhost", "port": "6380", "unix_socket_path": ""}},
  "DATABASES": {"APPL_DB": {"id": 0, "separator": ":", "instance": "far"},
                "COUNTERS_DB": {"id": 2, "separator": ":", "instance": "redis"},
                "CONFIG_DB": {"id": 4, "separator": "|", "instance": "redis"},
                "STATE_DB": {"id": 6, "separator": "|", "instance": "redis"}}
})";

// "" or the error, after replacing each 'from' with 'to'.
std::string load(const std::string &from, const std::string &to, dbconfig *config = nullptr)
{
    std::string text = DB_CONFIG;
    dbconfig unused{};

    for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
        text.replace(at, from.size(), to);

    char *error = dbconfig_parse(text.data(), text.size(), config ? config : &unused);
    std::string result = error ? error : "";
    free(error);
    return result;
}

TEST(DbConfig, EachDatabaseHasItsOwnServer)
{
    dbconfig config{};

    ASSERT_EQ(load("\n", "\r\n", &config), "");
    EXPECT_EQ(config.databases[APPL_DB].port, 6380);
    EXPECT_STREQ(config.databases[APPL_DB].socket_path, "");
    EXPECT_STREQ(config.databases[STATE_DB].socket_path, "/r.sock");
    EXPECT_EQ(config.databases[STATE_DB].id, 6);
}

TEST(DbConfig, AByteOrderMarkIsSkipped)
{
    EXPECT_EQ(load("{\n", "\xef\xbb\xbf{\n"), "");
}

TEST(DbConfig, ErrorsSayWhere)
{
    EXPECT_EQ(load("\"id\": 4,", "\"id\": 4").substr(0, 7), "line 6:");
    EXPECT_EQ(load("STATE_DB", "STATE"), "DATABASES.STATE_DB is missing");
    EXPECT_EQ(load("\"far\": ", "\"near\": "),
              "DATABASES.APPL_DB.instance is \"far\", which is not in INSTANCES");
    EXPECT_EQ(load("\"id\": 4", "\"id\": -4"),
              "DATABASES.CONFIG_DB.id must be a number from 0 to 65535");
    EXPECT_NE(load("{", std::string("{\0", 2)).find("UTF-16"), std::string::npos);
}

} // namespace
