/* The search: every pair of protocols, with every set of up to MAX_OPTIONS options, and then every
 * sequence of up to MAX_EVENTS events with every wait before each. The C files do the rest. */

c_decl {
\#include "tests/model/arena.h"
\#include "tests/model/events.h"
\#include "tests/model/oracle.h"
\#include "tests/model/probes.h"
\#include "tests/model/story.h"
}

c_track "&arena" "sizeof arena"
c_track "&world" "sizeof world"
c_track "&oracle" "sizeof oracle"
c_track "&story" "sizeof story" "UnMatched"

byte max_options;
byte max_events;
byte choice;
byte count;
bool possible;
byte options;
byte events;

/* Leaves 'choice' as it is, or raises it to any number below 'limit'. */
#define CHOOSE(limit) do :: c_expr { now.choice + 1 < limit } -> choice++ :: break od

inline check() {
    c_code { probe(); };
    assert(c_expr { !story.failed });
    choice = 0
}

inline finish() {
    c_code { discard_state(); };
    choice = 0;
    goto end
}

active proctype search() {
    atomic {
        c_code {
            now.max_options = atoi(getenv("MAX_OPTIONS"));
            now.max_events = atoi(getenv("MAX_EVENTS"));
        };
        CHOOSE(PAIR_COUNT);
        c_code { choose_pair(now.choice); };
        choice = 0;
        do
        :: options < max_options && c_expr { now.choice < OPTION_COUNT } ->
            CHOOSE(OPTION_COUNT);
            c_code { now.possible = option_is_possible(now.choice); };
            if
            :: possible -> c_code { choose_option(now.choice); }
            :: else -> finish()
            fi;
            options++;
            choice++
        :: break
        od;
        options = 0;
        possible = false;
        c_code { boot(); };
        check()
    };
    do
    :: atomic {
        CHOOSE(WAIT_COUNT);
        c_code { world_run(WAITS[now.choice]); };
        choice = 0;
        c_code { now.count = event_count(); };
        CHOOSE(now.count);
        c_code { event_happen(now.choice); };
        count = 0;
        check();
        events++;
        if
        :: events == max_events -> finish()
        :: else
        fi
    }
    od;
end:
    false
}
