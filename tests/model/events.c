#include "tests/model/events.h"

#include <stdio.h>
#include <string.h>

#include "tests/model/arena.h"
#include "tests/model/oracle.h"
#include "tests/model/story.h"

#define LAST_PHASE 65535

const usec_t WAITS[WAIT_COUNT] = {0, 1500 * MILLISECOND, LONG_WAIT};

static const unsigned PAIRS[PAIR_COUNT][2] = {
    {PROTOCOL_DLDP, PROTOCOL_DLDP}, {PROTOCOL_UDLD, PROTOCOL_UDLD}, {PROTOCOL_AUTO, PROTOCOL_AUTO},
    {PROTOCOL_AUTO, PROTOCOL_UDLD}, {PROTOCOL_AUTO, PROTOCOL_DLDP},
};

enum kind { SET, SET_BOTH, PHASE, ORDER, DAEMON, CARRIER, CUT, LOOP, MEND };

/* A row that is about one end stands for two choices, one at each end. */
struct choice {
    enum kind kind;
    unsigned value;
    enum setting setting;
};

/* How a start may differ from the defaults. Classic DLDP needs one interval at both ends. */
static const struct choice OPTIONS[] = {
    {SET, SHUTDOWN_MANUAL, SETTING_SHUTDOWN_MODE},
    {SET, SHUTDOWN_HYBRID, SETTING_SHUTDOWN_MODE},
    {SET, WORK_NORMAL, SETTING_WORK_MODE},
    {SET, true, SETTING_REQUIRE_NEIGHBOR},
    {SET, false, SETTING_EXTENSIONS},
    {SET, 8, SETTING_FLAP_DAMPING},
    {SET_BOTH, 1, SETTING_INTERVAL},
    {SET_BOTH, 900, SETTING_FAST_INTERVAL_MS},
    {.kind = PHASE, .value = LAST_PHASE},
    {.kind = ORDER, .value = ORDER_B_FIRST},
    {.kind = ORDER, .value = ORDER_CROSSING},
};

static const struct choice EVENTS[] = {
    {SET, PROTOCOL_DLDP, SETTING_PROTOCOL},
    {SET, PROTOCOL_UDLD, SETTING_PROTOCOL},
    {SET, PROTOCOL_AUTO, SETTING_PROTOCOL},
    {SET, SHUTDOWN_AUTO, SETTING_SHUTDOWN_MODE},
    {SET, SHUTDOWN_MANUAL, SETTING_SHUTDOWN_MODE},
    {SET, SHUTDOWN_HYBRID, SETTING_SHUTDOWN_MODE},
    {SET, WORK_NORMAL, SETTING_WORK_MODE},
    {SET, WORK_ENHANCED, SETTING_WORK_MODE},
    {SET, false, SETTING_REQUIRE_NEIGHBOR},
    {SET, true, SETTING_REQUIRE_NEIGHBOR},
    {SET, false, SETTING_EXTENSIONS},
    {SET, true, SETTING_EXTENSIONS},
    {SET, false, SETTING_ADMIN_MODE},
    {SET, true, SETTING_ADMIN_MODE},
    {.kind = DAEMON, .value = DAEMON_STOPPED},
    {.kind = DAEMON, .value = DAEMON_CRASHED},
    {.kind = DAEMON, .value = DAEMON_PAUSED},
    {.kind = DAEMON, .value = DAEMON_RUNNING},
    {.kind = CARRIER, .value = false},
    {.kind = CARRIER, .value = true},
    {.kind = CUT},
    {.kind = LOOP},
    {.kind = MEND},
};

const int OPTION_COUNT = 2 * ARRAY_SIZE(OPTIONS);

static void tell_setting(const struct end *end, enum setting setting, unsigned value)
{
    bool is_number = setting == SETTING_INTERVAL || setting == SETTING_FAST_INTERVAL_MS ||
                     setting == SETTING_FLAP_DAMPING;
    char text[64];

    if (is_number)
        snprintf(text, sizeof text, "sets %s %u", setting_name(setting), value);
    else
        snprintf(text, sizeof text, "sets %s", setting_name(setting));
    story_add(end->name, text, is_number ? "" : setting_word(setting, value));
}

void change_setting(struct end *end, enum setting setting, unsigned value)
{
    tell_setting(end, setting, value);
    if (setting == SETTING_PROTOCOL)
        oracle_note_goodbye(end, HOLD_TIME);
    else if (setting == SETTING_ADMIN_MODE && !value)
        oracle_note_goodbye(end, 0);
    else if (setting == SETTING_WORK_MODE)
        oracle_note_forgetting(end);
    end_set(end, setting, value);
    oracle_update();
}

void change_daemon(struct end *end, enum daemon daemon)
{
    static const char *const words[] = {[DAEMON_STOPPED] = "stops cleanly",
                                        [DAEMON_CRASHED] = "crashes",
                                        [DAEMON_PAUSED] = "is paused",
                                        [DAEMON_RUNNING] = "starts"};

    story_add(end->name, end->daemon == DAEMON_PAUSED ? "resumes" : words[daemon], "");
    if (daemon == DAEMON_STOPPED)
        oracle_note_goodbye(end, HOLD_TIME);
    else if (daemon == DAEMON_CRASHED)
        oracle_note_forgetting(end);
    end_set_daemon(end, daemon);
    oracle_update();
}

void change_carrier(bool on)
{
    story_add("the carrier", on ? "returns" : "is lost", "");
    FOR_EACH_PORT (end)
        oracle_note_forgetting(end);
    world_set_carrier(on);
    oracle_update();
}

void mend_fibre(void)
{
    story_add("the fibre", "is mended", "");
    FOR_EACH_PORT (end) {
        oracle_note_forgetting(end);
        end->receiver = far_end(end);
    }
    oracle_update();
}

/* A loop takes the place of the far end's strand. */
static void break_strand(struct end *end, bool loop)
{
    story_add(end->name, loop ? "is looped" : "has its sending strand cut", "");
    oracle_note_fault();
    end->receiver = loop ? end : NULL;
    if (loop && far_end(end)->receiver == end)
        far_end(end)->receiver = NULL;
    oracle_update();
}

static bool is_possible(const struct choice *choice, const struct end *end)
{
    bool is_first = end == world.ends; /* What is about both ends is chosen once. */

    switch (choice->kind) {
    case SET:
        return end->daemon != DAEMON_PAUSED && end_setting(end, choice->setting) != choice->value;
    case SET_BOTH:
        return is_first;
    case PHASE:
        return true;
    case ORDER:
        return is_first && world.order == ORDER_A_FIRST;
    case DAEMON:
        return choice->value == DAEMON_RUNNING ? end->daemon != DAEMON_RUNNING
                                               : end->daemon == DAEMON_RUNNING && end->monitor;
    case CARRIER:
        return is_first && world.has_carrier != choice->value;
    case CUT:
        return end->receiver == far_end(end);
    case LOOP:
        return end->receiver != end;
    case MEND:
        return is_first && !world_is_wired_well();
    }
    return false;
}

static void apply(const struct choice *choice, struct end *end)
{
    switch (choice->kind) {
    case SET:
        change_setting(end, choice->setting, choice->value);
        break;
    case SET_BOTH:
        FOR_EACH_PORT (each)
            change_setting(each, choice->setting, choice->value);
        break;
    case PHASE:
        story_add(end->name, "is last in the sending order", "");
        end->phase = (int)choice->value;
        break;
    case ORDER:
        story_add("at equal times,", choice->value == ORDER_B_FIRST ? "B is first" : "frames cross",
                  "");
        world.order = choice->value;
        break;
    case DAEMON:
        change_daemon(end, choice->value);
        break;
    case CARRIER:
        change_carrier(choice->value);
        break;
    case CUT:
    case LOOP:
        break_strand(end, choice->kind == LOOP);
        break;
    case MEND:
        mend_fibre();
        break;
    }
}

void choose_pair(int pair)
{
    memset(&arena, 0, sizeof arena);
    world_init();
    oracle_init();
    FOR_EACH_PORT (end)
        change_setting(end, SETTING_PROTOCOL, PAIRS[pair][end - world.ends]);
}

bool option_is_possible(int option)
{
    return is_possible(&OPTIONS[option / 2], &world.ends[option % 2]);
}

void choose_option(int option)
{
    apply(&OPTIONS[option / 2], &world.ends[option % 2]);
}

void boot(void)
{
    FOR_EACH_PORT (end)
        change_daemon(end, DAEMON_RUNNING);
}

static bool event_is_possible(size_t index)
{
    return is_possible(&EVENTS[index / 2], &world.ends[index % 2]);
}

int event_count(void)
{
    int count = 0;

    for (size_t index = 0; index < 2 * ARRAY_SIZE(EVENTS); index++)
        count += event_is_possible(index);
    return count;
}

void event_happen(int event)
{
    size_t index = 0;

    while (!event_is_possible(index) || event--)
        index++;
    apply(&EVENTS[index / 2], &world.ends[index % 2]);
}
