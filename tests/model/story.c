#include "tests/model/story.h"

#include <stdio.h>
#include <stdlib.h>

#include "tests/model/world.h"

#define LINES_MAX 100000 /* Enough for the debug log. */

static struct line {
    usec_t at;
    const char *who;
    char what[104];
    const char *detail;
} lines[LINES_MAX];

struct story story;

void story_add(const char *who, const char *what, const char *detail)
{
    if (story.length == LINES_MAX)
        story_abort("the story is too long");

    struct line *line = &lines[story.length++];
    line->at = world.now;
    line->who = who;
    copy_text(line->what, sizeof line->what, what);
    line->detail = detail;
}

static void print_line(usec_t at, const char *who, const char *what, const char *detail)
{
    printf("| %8.3f s  %s %s%s%s\n", (double)(at - BOOT_TIME) / SECOND, who, what,
           *detail ? " " : "", detail);
}

static void print_story(void)
{
    for (const struct line *line = lines; line < lines + story.length; line++)
        print_line(line->at, line->who, line->what, line->detail);
}

void story_fail(const char *rule, const char *who, const char *what)
{
    if (story.failed)
        return;
    story.failed = true;
    print_story();
    print_line(world.now, rule, who, what);
}

void story_abort(const char *why)
{
    print_story();
    print_line(world.now, "the model", "cannot go on:", why);
    exit(EXIT_FAILURE);
}
