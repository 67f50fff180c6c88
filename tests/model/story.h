/* What has happened on the way to the present state, in words, for a counterexample. */
#ifndef TESTS_MODEL_STORY_H
#define TESTS_MODEL_STORY_H

#include <stdbool.h>

/* The search is depth-first, so restoring the length restores the story. */
struct story {
    unsigned length;
    bool failed;
};

extern struct story story;

/* 'who' and 'detail' must be static. 'what' is copied. */
void story_add(const char *who, const char *what, const char *detail);

/* Prints the story and the broken rule, unless this story has failed already. */
void story_fail(const char *rule, const char *who, const char *what);

/* For a limit of the model, which must not pass for a complete search. */
_Noreturn void story_abort(const char *why);

#endif
