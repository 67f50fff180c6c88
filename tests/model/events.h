/* All that the search can choose: how the link starts, how long to wait, and what happens next.
 * Each choice is a number, from 0 to below its count. */
#ifndef TESTS_MODEL_EVENTS_H
#define TESTS_MODEL_EVENTS_H

#include "tests/model/world.h"

/* Longer than the detection times, and than HOLD_TIME and a greeting. */
#define LONG_WAIT (55 * SECOND)

enum { PAIR_COUNT = 5, WAIT_COUNT = 3 };

extern const usec_t WAITS[WAIT_COUNT];
extern const int OPTION_COUNT;

/* Choose the ends' protocols, then any options, and then boot. */
void choose_pair(int pair);
bool option_is_possible(int option);
void choose_option(int option);
void boot(void);

/* Of the events that are possible now. */
int event_count(void);
void event_happen(int event);

/* The same events by name, for the probes. Each tells the story and the oracle. */
void change_setting(struct end *end, enum setting setting, unsigned value);
void change_daemon(struct end *end, enum daemon daemon);
void change_carrier(bool on);
void mend_fibre(void);

#endif
