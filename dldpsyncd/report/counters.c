/* COUNTERS_DB. Each second a share of the ports is written, so that no write is long. */
#include <string.h>

#include "common/base/tables.h"
#include "dldpsyncd/syncd.h"

/* Each port is written once in this many turns. */
#define TURNS 4

static void add_counter(struct row *row, const char *prefix, const char *name, uint64_t value)
{
    char field[40];

    stpcpy(stpcpy(field, prefix), name);
    row_add_uint(row, field, value);
}

void counters_publish(const struct session *session)
{
    const struct dldp_counters *counters = dldp_port_counters(session->port);
    struct row row = {0};

    for (enum dldp_kind kind = 0; kind < DLDP_KIND_COUNT; kind++) {
        add_counter(&row, "tx_", dldp_kind_name(kind), counters->sent[kind]);
        add_counter(&row, "rx_", dldp_kind_name(kind), counters->received[kind]);
    }
    for (enum dldp_drop drop = DLDP_ACCEPTED + 1; drop < DLDP_DROP_COUNT; drop++)
        add_counter(&row, "drop_", dldp_drop_name(drop), counters->dropped[drop]);
    row_add_uint(&row, "send_errors", session->send_errors);
    row_add_uint(&row, "replies_suppressed", counters->replies_suppressed);
    row_add_uint(&row, "transitions", counters->transitions);
    row_add_uint(&row, "disables", counters->disables);
    publisher_set(session->syncd->counters, 0, session->name, &row);
}

void counters_publish_share(struct syncd *syncd)
{
    FOR_EACH_SESSION (session, syncd) {
        if (session->slot % TURNS == syncd->counter_turn)
            counters_publish(session);
    }
    syncd->counter_turn = (syncd->counter_turn + 1) % TURNS;
}

void counters_open(struct syncd *syncd)
{
    static const char *const tables[] = {COUNTERS_TABLE};

    syncd->counters = publisher_create(daemon_db(&syncd->daemon, COUNTERS_DB),
                                       &(struct publisher_spec){tables, 1, .by_field = true});
}
