/* The AgentX session with snmpd, through net-snmp's agent library. The library's state is global,
 * so a process has one agent. It waits for snmpd's answers, and holds the event loop up meanwhile.
 */
#ifndef DLDPSNMPD_AGENT_H
#define DLDPSNMPD_AGENT_H

#include <event2/event.h>

#include "dldpsnmpd/mib.h"

struct agent;

/* 'address' is in net-snmp's form, or NULL for its default. 'connected' is called each time that
 * snmpd has been reached, and must not call back. */
struct agent *agent_create(struct event_base *base, const char *address, struct mib *mib,
                           void (*connected)(void *context), void *context);
void agent_destroy(struct agent *agent);

bool agent_is_connected(const struct agent *agent);
void agent_send_trap(struct agent *agent, enum mib_trap trap, uint32_t if_index,
                     const char *if_description);

#endif
