#include "dldpmgrd/trust.h"

#include <stdlib.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/base/timer.h"
#include "common/sonic/sonic.h"
#include "dldpmgrd/accept.h"
#include "dldpmgrd/source.h"

/* After a wipe, CONFIG_DB counts as refilled once it has not changed for this long. */
#define REFILL_QUIET_TIME (3 * SECOND)

struct trust {
    enum platform platform;
    struct entries *entries;
    const struct trust_ops *ops;
    void *context;
    struct mirror *config;

    bool started;
    bool maybe_wiped; /* CONFIG_DB was reloaded, and may be incomplete. */
    bool doubt_logged;
    struct timer refill_timer;
};

static void believe(void *context)
{
    struct trust *trust = context;

    trust->maybe_wiped = trust->doubt_logged = false;
    timer_cancel(&trust->refill_timer);
    trust->ops->believed(trust->context, trust->config);
}

static void doubt(struct trust *trust, int priority, const char *why)
{
    if (!trust->doubt_logged)
        log_message(priority, "%s", why);
    trust->doubt_logged = true;
    trust->ops->doubted(trust->context);
}

static void wait_for_refill(struct trust *trust)
{
    if (mirror_get(trust->config, CFG_GLOBAL, GLOBAL_KEY))
        timer_start(&trust->refill_timer, REFILL_QUIET_TIME);
    else
        timer_cancel(&trust->refill_timer);
    doubt(trust, LOG_WARNING,
          "CONFIG_DB has lost DLDP settings that were never deleted; the last good ones keep "
          "running until it is filled again");
}

static void wait_for_marker(struct trust *trust)
{
    accept_forget_losses(trust->entries);
    doubt(trust, LOG_NOTICE, "waiting for CONFIG_DB_INITIALIZED; nothing changes until then");
}

static void evaluate(struct trust *trust)
{
    if (!trust->started || !mirror_is_loaded(trust->config))
        return;

    /* SONiC says when CONFIG_DB is whole, so there is nothing to guess. */
    bool sonic = trust->platform == PLATFORM_SONIC;
    if (sonic && !sonic_config_is_loaded(trust->config, CFG_SONIC_MARKER))
        wait_for_marker(trust);
    else if (!sonic && trust->maybe_wiped &&
             accept_would_lose_settings(trust->entries, trust->config))
        wait_for_refill(trust);
    else
        believe(trust);
}

static void on_config(void *context, const struct mirror_update *update)
{
    struct trust *trust = context;

    trust->maybe_wiped |= update->reloaded;
    evaluate(trust);
}

void trust_start(struct trust *trust)
{
    trust->started = true;
    evaluate(trust);
}

struct trust *trust_create(struct daemon *daemon, struct entries *entries,
                           const struct trust_ops *ops, void *context)
{
    struct trust *trust = xzalloc(sizeof *trust);

    *trust = (struct trust){daemon->platform, entries, ops, context};
    trust->config = source_create(daemon_db(daemon, CONFIG_DB), on_config, trust);
    timer_init(&trust->refill_timer, daemon->base, believe, trust);
    return trust;
}

void trust_destroy(struct trust *trust)
{
    timer_destroy(&trust->refill_timer);
    free(trust);
}
