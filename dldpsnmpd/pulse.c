#include "dldpsnmpd/pulse.h"

#include <stdlib.h>
#include <string.h>

/* We ask each second, and so does the writer. */
#define ANSWER_LIFETIME (4 * SECOND)
#define WRITER_IDLE_MAX_S 10

struct pulse {
    struct db *db;
    const char *writer;
    bool loaded; /* Since the connection was made. */
    usec_t asked_at;
    usec_t good_until;
};

static long number_in(const char *line, const char *label)
{
    const char *found = strstr(line, label);

    return found ? strtol(found + strlen(label), NULL, 10) : -1;
}

/* A connection whose writes are refused has another name, and so does not count. */
static bool lists_writer(const struct pulse *pulse, char *clients)
{
    char *name = xasprintf(" name=%s ", pulse->writer);
    bool found = false;

    for (const char *line; !found && (line = strsep(&clients, "\n"));)
        found = strstr(line, name) && number_in(line, " db=") == db_address(pulse->db)->id &&
                number_in(line, " idle=") <= WRITER_IDLE_MAX_S;
    free(name);
    return found;
}

static void on_answer(void *context, redisReply *reply)
{
    struct pulse *pulse = context;
    bool good = reply && reply->str && (!pulse->writer || lists_writer(pulse, reply->str));

    /* From the question: we may have been held up while the answer lay waiting. */
    pulse->good_until = good ? pulse->asked_at + ANSWER_LIFETIME : 0;
    pulse->asked_at = 0;
}

static void ask(void *client)
{
    struct pulse *pulse = client;

    if (pulse->asked_at)
        return;
    pulse->asked_at = monotonic_now();
    if (pulse->writer)
        DB_COMMAND(pulse->db, on_answer, pulse, "CLIENT", "LIST", "TYPE", "normal");
    else
        DB_COMMAND(pulse->db, on_answer, pulse, "PING");
}

static void on_reset(void *client)
{
    struct pulse *pulse = client;

    pulse->loaded = false;
    pulse->good_until = 0;
    ask(pulse);
}

void pulse_note_update(struct pulse *pulse)
{
    pulse->loaded = true;
}

bool pulse_is_good(const struct pulse *pulse)
{
    return db_is_ready(pulse->db) && pulse->loaded && monotonic_now() < pulse->good_until;
}

struct pulse *pulse_create(struct db *db, const char *writer)
{
    static const struct db_client_ops ops = {.reset = on_reset, .tick = ask, .destroy = free};
    struct pulse *pulse = xzalloc(sizeof *pulse);

    *pulse = (struct pulse){db, writer};
    db_add_client(db, &ops, pulse);
    return pulse;
}
