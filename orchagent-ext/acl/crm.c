#include "orchagent-ext/acl/crm.h"

#include <errno.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/redis/mirror.h"

#define USED "crm_stats_acl_group_used"
#define AVAILABLE "crm_stats_acl_group_available"

/* CRM writes its counters in alphabetical order, so this one follows those for ACLs. */
#define LATER_COUNTER "crm_stats_ipv4_route_available"

#define HAS_REPORTED "has_reported"

enum { POOLS, OTHER_COUNTERS };

static const char *const POOL_NAMES[STAGE_COUNT][2] = {
    [STAGE_INGRESS] = {"INGRESS:PORT", "INGRESS:LAG"},
    [STAGE_EGRESS] = {"EGRESS:PORT", "EGRESS:LAG"},
};

struct crm {
    struct mirror *counters;
    struct mirror *config;
    bool is_configured; /* It stays so through a reload. */
    json_t *reports;    /* pool name -> {"used", "available"}; and HAS_REPORTED */
    char *cache_path;   /* May be NULL. */
    void (*changed)(void *context);
    void *context;
};

static struct crm_report get_report(const struct crm *crm, const char *name)
{
    int used = 0;
    int available = 0;
    bool known = json_unpack(json_object_get(crm->reports, name), "{s:i, s:i}", "used", &used,
                             "available", &available) == 0;

    return known ? (struct crm_report){true, used, available} : (struct crm_report){0};
}

/* Returns whether the report is news. */
static bool take_report(struct crm *crm, const char *name, const struct row *row)
{
    struct crm_report old = get_report(crm, name);
    uint64_t used = row_uint(row, USED, INT32_MAX);
    uint64_t available = 0;

    if (!parse_uint(row_text(row, AVAILABLE), UINT32_MAX, &available))
        return false;
    if (available > INT32_MAX)
        available = INT32_MAX;
    /* CRM writes 'used' first. Beside the old 'available', a higher one would add false room. */
    if (old.known && (int64_t)available == old.available && (int64_t)used >= old.used)
        return false;
    json_object_set_new(crm->reports, name,
                        json_pack("{s:i, s:i}", "used", (int)used, "available", (int)available));
    return true;
}

static void save(const struct crm *crm)
{
    char *draft = xasprintf("%s.new", crm->cache_path);

    if (json_dump_file(crm->reports, draft, 0) < 0 || rename(draft, crm->cache_path) < 0)
        log_warning("cannot write %s: %s", crm->cache_path, strerror(errno));
    free(draft);
}

static void on_counters(void *context, const struct mirror_update *update)
{
    struct crm *crm = context;
    bool news = false;

    (void)update;
    for (enum acl_stage stage = 0; stage < STAGE_COUNT; stage++) {
        for (size_t i = 0; i < ARRAY_SIZE(POOL_NAMES[stage]); i++) {
            const char *name = POOL_NAMES[stage][i];

            news |= take_report(crm, name, mirror_get(crm->counters, POOLS, name));
        }
    }
    if (row_get(mirror_get(crm->counters, OTHER_COUNTERS, "STATS"), LATER_COUNTER) &&
        !json_object_get(crm->reports, HAS_REPORTED)) {
        json_object_set_new(crm->reports, HAS_REPORTED, json_true());
        news = true;
    }
    if (news && crm->cache_path)
        save(crm);
    crm->changed(crm->context);
}

static void on_config(void *context, const struct mirror_update *update)
{
    struct crm *crm = context;

    (void)update;
    crm->is_configured |= mirror_get(crm->config, 0, "Config") != NULL;
    crm->changed(crm->context);
}

struct crm *crm_create(struct daemon *daemon, void (*changed)(void *context), void *context)
{
    static const struct mirror_table counters[] = {
        [POOLS] = {"CRM:ACL_STATS", "*"},
        [OTHER_COUNTERS] = {"CRM", "STATS"},
    };
    static const struct mirror_table config = {"CRM", "Config"};
    const char *directory = getenv("CACHE_DIRECTORY");
    struct crm *crm = xzalloc(sizeof *crm);

    crm->changed = changed;
    crm->context = context;
    if (directory && *directory) {
        crm->cache_path = xasprintf("%s/acl-groups.json", directory);
        crm->reports = json_load_file(crm->cache_path, 0, NULL);
    }
    if (!json_is_object(crm->reports)) {
        json_decref(crm->reports);
        crm->reports = xcheck(json_object());
    }
    crm->counters = mirror_create(
        daemon_db(daemon, COUNTERS_DB),
        &(struct mirror_spec){counters, ARRAY_SIZE(counters), .updated = on_counters}, crm);
    crm->config = mirror_create(daemon_db(daemon, CONFIG_DB),
                                &(struct mirror_spec){&config, 1, .updated = on_config}, crm);
    return crm;
}

void crm_destroy(struct crm *crm)
{
    json_decref(crm->reports);
    free(crm->cache_path);
    free(crm);
}

bool crm_is_loaded(const struct crm *crm)
{
    return mirror_is_loaded(crm->counters) && mirror_is_loaded(crm->config);
}

bool crm_is_awaited(const struct crm *crm)
{
    return crm->is_configured && !json_object_get(crm->reports, HAS_REPORTED);
}

struct crm_report crm_groups(const struct crm *crm, struct acl_pool pool)
{
    return get_report(crm, POOL_NAMES[pool.stage][pool.lag]);
}
