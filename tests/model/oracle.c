#include "tests/model/oracle.h"

#include <string.h>

#include "liblink/neighbors.h"
#include "tests/model/story.h"

/* The least that require_neighbor waits: initial_delay, and the grace after any goodbye. */
#define GRACE (10 * SECOND)

/* A first frame waits for its place in the second. On `auto`, a port must wait for a UDLD
 * neighbour's next Probe. */
#define GREETING_TIME (2200 * MILLISECOND)
#define UDLD_GREETING_TIME (9 * SECOND)

/* A crash or a pause that is no longer than this costs no link, at any rate that the model uses. */
#define OUTAGE_TOLERATED (3 * SECOND)
#define FAST_OUTAGE_TOLERATED (1500 * MILLISECOND)

#define PROOF_AGE_MAX (4 * SECOND)

struct oracle oracle;

static struct facts *facts_of(const struct end *end)
{
    return &oracle.facts[end - world.ends];
}

static void require(bool condition, const char *rule, const struct end *end, const char *what)
{
    if (!condition)
        story_fail(rule, end->name, what);
}

/* The documented time: three intervals for a neighbour to expire, and 20 s for a round of probes at
 * each end in turn. One second more covers a port's place in the sending order. */
usec_t oracle_detection_time(void)
{
    return 3 * SECOND * end_setting(world.ends, SETTING_INTERVAL) + 21 * SECOND;
}

usec_t oracle_hybrid_detection_time(void)
{
    return 3 * SECOND * end_setting(world.ends, SETTING_INTERVAL) + 38 * SECOND;
}

/* A port that is taking leave of its neighbour still answers, whatever its settings. */
static bool has_round_trip(const struct end *end)
{
    const struct end *far = far_end(end);

    return world.has_carrier && world_is_wired_well() && far->daemon == DAEMON_RUNNING &&
           far->monitor && (world_agrees() || far->status.protocol == end->status.protocol);
}

static bool has_partner(const struct end *end)
{
    return world.has_carrier && world_is_wired_well() && world_agrees() &&
           end_is_live(far_end(end));
}

/* A port that only observes keeps a verdict for a setting of its own to itself. */
static bool tells_of_verdict(const struct port_status *status)
{
    return status->blocked || (status->reason && status->reason != REASON_NO_NEIGHBOR);
}

/* The legitimate causes of a verdict on the link: a fault of the fibre, the far end's verdict, its
 * daemon's long absence, and a goodbye that found our queue full. */
static bool has_cause(const struct end *end)
{
    const struct end *far = far_end(end);
    usec_t tolerated =
        end_setting(end, SETTING_FAST_INTERVAL_MS) ? FAST_OUTAGE_TOLERATED : OUTAGE_TOLERATED;

    return (world.has_carrier && !world_is_wired_well()) || tells_of_verdict(&far->status) ||
           world.now - tolerated > facts_of(far)->away_since ||
           (end->missed_frames && !has_partner(end));
}

static void note_cause(const struct end *end)
{
    facts_of(end)->cause_until = world.now + oracle_detection_time();
}

static void follow(usec_t *since, bool holds)
{
    *since = holds ? earlier(*since, world.now) : NEVER;
}

void oracle_update(void)
{
    FOR_EACH_PORT (end) {
        struct facts *facts = facts_of(end);
        bool is_paused = end->daemon == DAEMON_PAUSED;

        /* What a paused daemon has in its queue or on its timers does not age. */
        if (is_paused && facts->cause_until > oracle.updated_at)
            facts->cause_until += world.now - oracle.updated_at;
        if (has_cause(end))
            note_cause(end);
        if (facts->has_round_trip || has_round_trip(end))
            facts->round_trip_at = world.now;
        facts->has_round_trip = has_round_trip(end);
        follow(&facts->partner_since, has_partner(end) && end_is_live(end));
    }
    FOR_EACH_PORT (end)
        follow(&facts_of(end)->away_since,
               end->daemon == DAEMON_PAUSED || end->daemon == DAEMON_CRASHED);
    oracle.updated_at = world.now;
}

void oracle_init(void)
{
    memset(&oracle, 0, sizeof oracle);
    FOR_EACH_PORT (end) {
        facts_of(end)->away_since = facts_of(end)->partner_since = NEVER;
        facts_of(end)->awaited_until = world.now + GRACE;
    }
}

/* A frame that is under way may be a goodbye. */
static bool knows_neighbor(const struct end *end)
{
    return end->monitor && end->status.two_way && !end->inbox_len &&
           facts_of(end)->partner_since != NEVER;
}

void oracle_note_fault(void)
{
    FOR_EACH_PORT (end)
        facts_of(end)->watches |=
            knows_neighbor(end) && end_setting(end, SETTING_WORK_MODE) == WORK_ENHANCED;
}

void oracle_note_forgetting(const struct end *end)
{
    facts_of(end)->watches = false;
}

/* Only a neighbour that is known to be two-way is owed a hold. */
void oracle_note_goodbye(const struct end *end, usec_t hold)
{
    const struct end *far = far_end(end);
    usec_t until = world.now + later(hold, GRACE);
    bool is_owed = knows_neighbor(end) && knows_neighbor(far);

    FOR_EACH_PORT (each) {
        struct facts *facts = facts_of(each);

        facts->awaited_until = is_owed ? until : earlier(facts->awaited_until, until);
    }
    oracle_note_forgetting(end);
    if (end->receiver == far)
        oracle_note_forgetting(far);
    /* The far end keeps its neighbour through a brief loss of carrier, and hears no goodbye. */
    if (!world.has_carrier)
        note_cause(far);
}

static usec_t greeting_time(void)
{
    FOR_EACH_PORT (end) {
        if (end_setting(end, SETTING_PROTOCOL) != PROTOCOL_DLDP)
            return UDLD_GREETING_TIME;
    }
    return GREETING_TIME;
}

/* B1, B2, B6 and B7 all forbid a verdict without a cause, each for its own kind of harmless event.
 */
static void check_verdict(const struct end *end, const struct port_status *status)
{
    const struct facts *facts = facts_of(end);
    const char *rule = far_end(end)->status.reason ? "B6:" : "B1/B2/B7:";

    if (world.now < facts->cause_until)
        return;
    require(status->reason == REASON_NO_NEIGHBOR, rule, end, "is disabled on a healthy link");
    require(world.now >= facts->awaited_until, rule, end,
            "does not wait for a neighbor whose absence is explained");
    require(world.now - greeting_time() < facts->partner_since, rule, end,
            "misses a neighbor that is there");
}

static void check_release(const struct end *end)
{
    const struct port_status *before = &end->status;
    const struct facts *facts = facts_of(end);

    if (!end_setting(end, SETTING_ADMIN_MODE) || end_observes(end) ||
        (before->reason == REASON_NO_NEIGHBOR && !end_setting(end, SETTING_REQUIRE_NEIGHBOR)))
        return;
    require(world.now - facts->round_trip_at <= PROOF_AGE_MAX, "B8:", end,
            "is released without proof");
    require(world.now - facts->verdict_at >= before->damping_s * SECOND, "B8:", end,
            "is released within its damping time");
    require(!before->awaits_operator || end_setting(end, SETTING_SHUTDOWN_MODE) != SHUTDOWN_HYBRID,
            "B8:", end, "does not wait for the operator");
}

static void narrate(const struct end *end, const struct port_status *status)
{
    const struct port_status *before = &end->status;

    if (status->protocol != before->protocol)
        story_add(end->name, "  ... speaks", setting_word(SETTING_PROTOCOL, status->protocol));
    if (status->reason != before->reason || status->blocked != before->blocked)
        story_add(end->name,
                  status->blocked  ? "  ... is blocked:"
                  : status->reason ? "  ... only shows"
                                   : "  ... is released",
                  status->reason ? reason_word(status->reason) : "");
    if (status->two_way != before->two_way)
        story_add(end->name, status->two_way ? "  ... has a" : "  ... has no", "two-way neighbor");
}

void oracle_check_change(const struct end *end, const struct port_status *status)
{
    const struct port_status *before = &end->status;
    struct facts *facts = facts_of(end);

    narrate(end, status);
    oracle_update();
    require(status->reason != REASON_NO_NEIGHBOR || end_setting(end, SETTING_REQUIRE_NEIGHBOR),
            "B3:", end, "is disabled for a setting that has been undone");
    require(!status->blocked || (!end_observes(end) && end_setting(end, SETTING_ADMIN_MODE)),
            "B3:", end, "is blocked although it is off, or only observes");
    require(status->blocked || !status->reason || end_observes(end), "B8:", end,
            "forwards in Disable");
    /* On `auto`, a port says goodbye unasked when it has nobody left to answer. */
    if (status->protocol != before->protocol && end->receiver == far_end(end))
        oracle_note_forgetting(far_end(end));
    if (status->two_way && !before->two_way && !end->inbox_len)
        facts->awaited_until = earlier(facts->awaited_until, world.now + GRACE);
    if (status->reason == before->reason && status->blocked == before->blocked)
        return;

    if (status->reason && !before->reason)
        facts->verdict_at = world.now;
    if (status->reason && (status->reason != before->reason || status->blocked))
        check_verdict(end, status);
    else if (!status->reason && before->blocked)
        check_release(end);
}

static bool hears_deaf_port(const struct end *end)
{
    const struct end *far = far_end(end);

    return far->receiver == end && end->receiver != far && end_is_live(far) &&
           !far->status.awaits_operator &&
           settings_protocols(&end->config.settings) >> far->status.protocol & 1;
}

static bool forwards_unproven(const struct end *end)
{
    return end_is_live(end) && world.has_carrier && !end->status.reason && !has_partner(end);
}

void oracle_check_faults_are_blocked(usec_t quiet)
{
    FOR_EACH_PORT (end) {
        bool has_time = end->status.protocol == PROTOCOL_UDLD &&
                        far_end(end)->status.awaits_operator &&
                        quiet < oracle_hybrid_detection_time();

        if (!forwards_unproven(end))
            continue;
        require(end->receiver != end, "B4/B8:", end, "forwards into a loop");
        require(!hears_deaf_port(end), "B4/B8:", end, "forwards to a port that does not hear it");
        require(!facts_of(end)->watches || has_time, "B8:", end,
                "forwards after losing its neighbor");
    }
}

void oracle_check_lone_ports_are_blocked(void)
{
    FOR_EACH_PORT (end)
        require(!forwards_unproven(end) || !end_setting(end, SETTING_REQUIRE_NEIGHBOR), "B8:", end,
                "forwards without its required neighbor");
}

/* What a fresh start gives. The search begins with one, and so holds these two to that. */
static enum protocol_id fresh_protocol(void)
{
    FOR_EACH_PORT (end) {
        if (end_setting(end, SETTING_PROTOCOL) == PROTOCOL_UDLD)
            return PROTOCOL_UDLD;
    }
    return PROTOCOL_DLDP;
}

static bool has_fresh_rate(const struct end *end)
{
    bool extended = fresh_protocol() == PROTOCOL_DLDP && end_setting(end, SETTING_EXTENSIONS) &&
                    end_setting(far_end(end), SETTING_EXTENSIONS);
    unsigned fast_ms = extended ? end_setting(end, SETTING_FAST_INTERVAL_MS) : 0;

    return end->status.extended == extended &&
           end->status.interval_ms ==
               (fast_ms ? fast_ms : 1000 * end_setting(end, SETTING_INTERVAL));
}

/* Returns what is amiss, or NULL. */
static const char *find_stale(const struct end *end, enum freshness fresh)
{
    if (end->status.reason)
        return "stays disabled on a healthy link";
    if (end->status.protocol != fresh_protocol())
        return "speaks another protocol than after a fresh start";
    if (!end->status.two_way || neighbors_count(monitor_port(end->monitor)).listed != 1)
        return "has other neighbors than after a fresh start";
    if (fresh == FRESH_RATE && !has_fresh_rate(end))
        return "has another rate than after a fresh start";
    return NULL;
}

bool oracle_check_recovery(enum freshness fresh, bool is_due)
{
    FOR_EACH_PORT (end) {
        const char *stale = find_stale(end, fresh);

        if (stale) {
            require(!is_due, end->status.reason ? "B3:" : "B5:", end, stale);
            return false;
        }
    }
    return true;
}
