/* Rules B1 to B8, judged from what was done to the world and from the status that each port shows.
 * A broken rule goes to story_fail(). */
#ifndef TESTS_MODEL_ORACLE_H
#define TESTS_MODEL_ORACLE_H

#include "tests/model/world.h"

/* What the oracle remembers of one end. */
struct facts {
    usec_t cause_until;   /* Until then, it may have evidence against the link. */
    usec_t away_since;    /* Its daemon crashed or was paused; NEVER otherwise. */
    usec_t partner_since; /* A port that can answer it is there; NEVER otherwise. */
    usec_t awaited_until; /* Until then, require_neighbor must wait. */
    usec_t round_trip_at; /* The last time that it could have had an answer. */
    bool has_round_trip;
    usec_t verdict_at;
    bool watches; /* It had a neighbour when the fibre failed, and must notice the silence. */
};

struct oracle {
    usec_t updated_at;
    struct facts facts[2];
};

extern struct oracle oracle;

void oracle_init(void);

/* Call it after each change to the world. */
void oracle_update(void);

/* Call these before the event. A goodbye asks the neighbour to wait for 'hold'. */
void oracle_note_fault(void);
void oracle_note_goodbye(const struct end *end, usec_t hold);
void oracle_note_forgetting(const struct end *end);

/* Safety, at each change of status. The end still has the one before. */
void oracle_check_change(const struct end *end, const struct port_status *status);

/* The documented times to block a fault. The second is for a UDLD port whose neighbour is in hybrid
 * mode, and fell silent on being blocked. */
usec_t oracle_detection_time(void);
usec_t oracle_hybrid_detection_time(void);

/* Liveness. The world has been left alone for 'quiet', which is at least the detection time. */
void oracle_check_faults_are_blocked(usec_t quiet);
void oracle_check_lone_ports_are_blocked(void); /* After HOLD_TIME, and a greeting. */

/* For a healthy link: 'fresh' says how much of a fresh start it must have regained. Returns whether
 * it has, and unless 'is_due', that is all. */
enum freshness { FRESH_NEIGHBORS, FRESH_RATE };
bool oracle_check_recovery(enum freshness fresh, bool is_due);

#endif
