#include "dldpsnmpd/agent.h"

/* net-snmp's headers work only in this order. */
#include <net-snmp/net-snmp-config.h>

#include <net-snmp/net-snmp-includes.h>

#include <net-snmp/agent/net-snmp-agent-includes.h>

#include <net-snmp/agent/agent_callbacks.h>

#include "common/base/log.h"
#include "common/base/timer.h"

#define NAME "dldpsnmpd"
#define RECONNECT_PERIOD_S 2
#define SOCKETS_MAX 8

#define SNMP_TRAP_OID 1, 3, 6, 1, 6, 3, 1, 1, 4, 1, 0
#define IF_ENTRY 1, 3, 6, 1, 2, 1, 2, 2, 1

static const oid ROOT[] = {MIB_ROOT};

struct agent {
    struct event_base *base;
    struct mib *mib;
    void (*connected)(void *context);
    void *context;
    bool is_connected;
    struct event *sockets[SOCKETS_MAX];
    struct timer work;
};

struct name {
    oid parts[ARRAY_SIZE(ROOT) + MIB_SUFFIX_MAX];
    size_t len;
};

static struct name name_of(const struct mib_object *object)
{
    struct name name = {{MIB_ROOT}, ARRAY_SIZE(ROOT)};

    for (size_t i = 0; i < object->len; i++)
        name.parts[name.len++] = object->suffix[i];
    return name;
}

static int compare(const struct mib_object *object, const netsnmp_variable_list *variable)
{
    struct name name = name_of(object);

    return snmp_oid_compare(name.parts, name.len, variable->name, variable->name_length);
}

/* The first object after the variable's name; or with 'inclusive', at it. */
static const struct mib_object *find(struct mib *mib, const netsnmp_variable_list *variable,
                                     bool inclusive)
{
    size_t count = 0;
    const struct mib_object *objects = mib_objects(mib, &count);
    size_t low = 0;

    for (size_t high = count; low < high;) {
        size_t middle = low + (high - low) / 2;

        if (compare(&objects[middle], variable) < (inclusive ? 0 : 1))
            low = middle + 1;
        else
            high = middle;
    }
    return low < count ? &objects[low] : NULL;
}

static void fill(netsnmp_variable_list *variable, const struct mib_object *object)
{
    struct name name = name_of(object);

    snmp_set_var_objid(variable, name.parts, name.len);
    if (object->is_empty_string)
        snmp_set_var_typed_value(variable, ASN_OCTET_STR, "", 0);
    else
        snmp_set_var_typed_integer(variable, ASN_INTEGER, object->value);
}

static int on_requests(netsnmp_mib_handler *handler, netsnmp_handler_registration *registration,
                       netsnmp_agent_request_info *info, netsnmp_request_info *requests)
{
    struct agent *agent = handler->myvoid;
    bool exact = info->mode == MODE_GET;

    (void)registration;
    for (netsnmp_request_info *request = requests; request; request = request->next) {
        netsnmp_variable_list *variable = request->requestvb;
        const struct mib_object *object = find(agent->mib, variable, exact || request->inclusive);

        if (object && (!exact || compare(object, variable) == 0))
            fill(variable, object);
        else if (exact)
            netsnmp_set_request_error(info, request, SNMP_NOSUCHINSTANCE);
    }
    return SNMP_ERR_NOERROR;
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    struct agent *agent = context;

    (void)fd;
    (void)what;
    timer_soon(&agent->work);
}

/* The library may close a socket in any call, and give its number to the next. */
static void forget_sockets(struct agent *agent)
{
    for (size_t i = 0; i < SOCKETS_MAX && agent->sockets[i]; i++) {
        event_free(agent->sockets[i]);
        agent->sockets[i] = NULL;
    }
}

static void work(void *context)
{
    struct agent *agent = context;
    struct timeval timeout = {RECONNECT_PERIOD_S, 0};
    fd_set readable;
    int limit = 0;
    int forever = 0;
    size_t count = 0;

    forget_sockets(agent);
    agent_check_and_process(0);

    FD_ZERO(&readable);
    snmp_select_info(&limit, &readable, &timeout, &forever);
    for (int fd = 0; fd < limit && count < SOCKETS_MAX; fd++) {
        if (!FD_ISSET(fd, &readable))
            continue;
        agent->sockets[count] = xcheck(event_new(agent->base, fd, EV_READ, on_readable, agent));
        event_add(agent->sockets[count++], NULL);
    }
    timer_start(&agent->work,
                forever ? RECONNECT_PERIOD_S * SECOND : timeout.tv_sec * SECOND + timeout.tv_usec);
}

static int on_session(int major, int event, void *session, void *context)
{
    struct agent *agent = context;

    (void)major;
    (void)session;
    agent->is_connected = event == SNMPD_CALLBACK_INDEX_START;
    if (agent->is_connected) {
        log_notice("connected to snmpd");
        agent->connected(agent->context);
    } else {
        log_warning("lost snmpd; traps wait until it is back");
    }
    return SNMP_ERR_NOERROR;
}

static int on_log(int major, int minor, void *entry, void *context)
{
    const struct snmp_log_message *message = entry;

    (void)major;
    (void)minor;
    (void)context;
    if (message->priority <= LOG_WARNING)
        log_message(message->priority, "%.*s", (int)strcspn(message->msg, "\n"), message->msg);
    return SNMP_ERR_NOERROR;
}

/* It would otherwise read configuration files and MIBs, and write under /var. */
static void keep_library_to_itself(void)
{
    setenv("MIBS", "", 1);
    setenv("MIBDIRS", "", 1);
    netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_DONT_READ_CONFIGS, 1);
    netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_DONT_PERSIST_STATE, 1);
    netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_ALARM_DONT_USE_SIG, 1);
    set_configuration_directory("/dev/null");
    set_persistent_directory("/dev/null");
    snmp_register_callback(SNMP_CALLBACK_LIBRARY, SNMP_CALLBACK_LOGGING, on_log, NULL);
    snmp_enable_calllog();
}

static const int SESSION_EVENTS[] = {SNMPD_CALLBACK_INDEX_START, SNMPD_CALLBACK_INDEX_STOP};

struct agent *agent_create(struct event_base *base, const char *address, struct mib *mib,
                           void (*connected)(void *context), void *context)
{
    struct agent *agent = xzalloc(sizeof *agent);

    *agent = (struct agent){base, mib, connected, context};
    timer_init(&agent->work, base, work, agent);
    keep_library_to_itself();
    netsnmp_enable_subagent();
    netsnmp_ds_set_boolean(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_NO_CONNECTION_WARNINGS, 1);
    if (address)
        netsnmp_ds_set_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_X_SOCKET, address);
    init_agent(NAME);
    netsnmp_ds_set_int(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_AGENTX_PING_INTERVAL,
                       RECONNECT_PERIOD_S);
    for (size_t i = 0; i < ARRAY_SIZE(SESSION_EVENTS); i++)
        snmp_register_callback(SNMP_CALLBACK_APPLICATION, SESSION_EVENTS[i], on_session, agent);

    netsnmp_handler_registration *registration = xcheck(netsnmp_create_handler_registration(
        NAME, on_requests, ROOT, ARRAY_SIZE(ROOT), HANDLER_CAN_RONLY));
    registration->handler->myvoid = agent;
    netsnmp_register_handler(registration);

    init_snmp(NAME);
    if (!agent->is_connected)
        log_warning("cannot reach snmpd's AgentX socket at %s; trying on",
                    address ? address : NETSNMP_AGENTX_SOCKET);
    timer_soon(&agent->work);
    return agent;
}

void agent_destroy(struct agent *agent)
{
    /* The library would free the callbacks' arguments. */
    for (size_t i = 0; i < ARRAY_SIZE(SESSION_EVENTS); i++)
        snmp_unregister_callback(SNMP_CALLBACK_APPLICATION, SESSION_EVENTS[i], on_session, agent,
                                 1);
    forget_sockets(agent);
    timer_destroy(&agent->work);
    snmp_shutdown(NAME);
    shutdown_agent();
    free(agent);
}

bool agent_is_connected(const struct agent *agent)
{
    return agent->is_connected;
}

void agent_send_trap(struct agent *agent, enum mib_trap trap, uint32_t if_index,
                     const char *if_description)
{
    const oid kind_name[] = {SNMP_TRAP_OID};
    const oid index_name[] = {IF_ENTRY, 1, if_index};
    const oid description_name[] = {IF_ENTRY, 2, if_index};
    const oid kind[] = {MIB_ROOT, 4, 0, trap};
    long index = if_index;
    netsnmp_variable_list *variables = NULL;

    snmp_varlist_add_variable(&variables, kind_name, ARRAY_SIZE(kind_name), ASN_OBJECT_ID, kind,
                              sizeof kind);
    snmp_varlist_add_variable(&variables, index_name, ARRAY_SIZE(index_name), ASN_INTEGER, &index,
                              sizeof index);
    snmp_varlist_add_variable(&variables, description_name, ARRAY_SIZE(description_name),
                              ASN_OCTET_STR, if_description, strnlen(if_description, 255));
    send_v2trap(variables);
    snmp_free_varbind(variables);

    /* snmpd answers each, and stops reading when its answers are not read. */
    work(agent);
}
