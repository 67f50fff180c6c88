/* The rules about what must happen in the end. From a state that the search has reached, each probe
 * plays one fixed future on a copy. The oracle checks the safety rules on the way, too. */
#ifndef TESTS_MODEL_PROBES_H
#define TESTS_MODEL_PROBES_H

/* Leaves the state as it was, except that the story may have failed. */
void probe(void);

/* Blanks a state that has no successor, so that spin stores all of those as one. */
void discard_state(void);

#endif
