#include "tests/model/probes.h"

#include <stdio.h>
#include <string.h>

#include "tests/model/arena.h"
#include "tests/model/events.h"
#include "tests/model/oracle.h"
#include "tests/model/story.h"

/* Verdicts that a fault set in motion come first, and then the damping of both ends. */
#define RECOVERY_TIME (2 * LONG_WAIT)

/* A neighbour that refused the extensions is asked again after ten minutes. */
#define NEGOTIATION_TIME (600 * SECOND + LONG_WAIT)

struct snapshot {
    struct arena arena;
    struct world world;
    struct oracle oracle;
    unsigned story_length;
};

static unsigned long states_probed;

static void save(struct snapshot *snapshot)
{
    snapshot->arena = arena;
    snapshot->world = world;
    snapshot->oracle = oracle;
    snapshot->story_length = story.length;
}

static void restore(const struct snapshot *snapshot)
{
    arena = snapshot->arena;
    world = snapshot->world;
    oracle = snapshot->oracle;
    story.length = snapshot->story_length;
}

static bool is_healthy(void)
{
    return world.has_carrier && world_is_wired_well() && world_agrees() &&
           end_is_live(&world.ends[0]) && end_is_live(&world.ends[1]);
}

/* A hybrid hold waits for the operator, who here undoes the setting. Returns whether one did. */
static bool end_hybrid_holds(void)
{
    bool ended = false;

    FOR_EACH_PORT (end) {
        if (end->status.awaits_operator) {
            change_setting(end, SETTING_SHUTDOWN_MODE, SHUTDOWN_AUTO);
            ended = true;
        }
    }
    return ended;
}

static void await_recovery(enum freshness fresh, usec_t patience)
{
    usec_t due_at = world.now + patience;

    while (!story.failed && !oracle_check_recovery(fresh, world.now >= due_at)) {
        world_run(LONG_WAIT);
        if (end_hybrid_holds())
            due_at = world.now + patience;
    }
}

/* B3 and B5. The first wait is long enough for any verdict that is pending to show. */
static void expect_fresh_start(void)
{
    world_run(LONG_WAIT);
    end_hybrid_holds();
    await_recovery(FRESH_NEIGHBORS, RECOVERY_TIME - LONG_WAIT);
    await_recovery(FRESH_RATE, NEGOTIATION_TIME);
}

static void repair_all(void)
{
    story_add("probe:", "all is repaired", "");
    if (!world_is_wired_well())
        mend_fibre();
    if (!world.has_carrier)
        change_carrier(true);
    FOR_EACH_PORT (end) {
        if (end->daemon != DAEMON_RUNNING)
            change_daemon(end, DAEMON_RUNNING);
        if (!end_setting(end, SETTING_ADMIN_MODE))
            change_setting(end, SETTING_ADMIN_MODE, true);
    }
    if (!world_agrees())
        change_setting(&world.ends[1], SETTING_PROTOCOL, end_setting(world.ends, SETTING_PROTOCOL));
    expect_fresh_start();
}

/* B3. A port that hears nobody has no other cause for a verdict. */
static void undo_require_neighbor(void)
{
    FOR_EACH_PORT (end) {
        if (!end_is_live(end) || end->status.reason != REASON_NO_NEIGHBOR)
            continue;
        change_setting(end, SETTING_REQUIRE_NEIGHBOR, false);
        if (end->status.reason && (!end_is_live(far_end(end)) || far_end(end)->receiver != end))
            story_fail("B3:", end->name, "stays disabled once require_neighbor is off");
    }
}

static void on_a_copy(void (*future)(void))
{
    struct snapshot present;

    save(&present);
    future();
    restore(&present);
}

/* Runs until the faults are 'age' old, and checks them at each documented time on the way. */
static void age_faults(usec_t began_at, usec_t age)
{
    const usec_t limits[] = {oracle_detection_time(), oracle_hybrid_detection_time()};

    for (const usec_t *limit = limits; limit < limits + ARRAY_SIZE(limits); limit++) {
        if (world.now < began_at + *limit && *limit <= age) {
            world_run(began_at + *limit - world.now);
            oracle_check_faults_are_blocked(*limit);
        }
    }
    world_run(began_at + age - world.now);
}

/* B4 and B8. After each of the waits that the search chooses from, a copy is repaired. */
static void leave_faults(void)
{
    usec_t began_at = world.now;

    for (const usec_t *wait = WAITS; wait < WAITS + WAIT_COUNT; wait++) {
        age_faults(began_at, *wait);
        on_a_copy(repair_all);
    }
    oracle_check_faults_are_blocked(LONG_WAIT);
    oracle_check_lone_ports_are_blocked();
    undo_require_neighbor();
}

void probe(void)
{
    states_probed++;
    on_a_copy(is_healthy() ? expect_fresh_start : leave_faults);
}

void discard_state(void)
{
    memset(&arena, 0, sizeof arena);
    memset(&world, 0, sizeof world);
    memset(&oracle, 0, sizeof oracle);
}

/* For scripts/model: spin's own count leaves out the states that are discarded. */
__attribute__((destructor)) static void report(void)
{
    printf("%lu states probed\n", states_probed);
}
