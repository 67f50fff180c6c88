#include "liblink/port.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void port_set_state(struct link_port *port, enum port_state state, const char *cause)
{
    if (port->state == state)
        return;
    TRACE(port, "state %s -> %s: %s", state_word(port->state), state_word(state), cause);
    port->state = state;
    port->changed = true;
    port->transitions++;
}

void port_observe_silence(struct link_port *port)
{
    diag_withdraw(&port->diag, SEEN_GOOD_FRAME);
    diag_withdraw(&port->diag, SEEN_ANY_FRAME);
}

void port_observe_goodbye(struct link_port *port)
{
    port_observe_silence(port);
    port->diag.until[SEEN_GOODBYE] = NEVER;
}

void port_add_counter(struct row *row, const char *prefix, const char *name, uint64_t value)
{
    char field[40];

    stpcpy(stpcpy(field, prefix), name);
    row_add_uint(row, field, value);
}

void port_trace(const struct link_port *port, const char *format, ...)
{
    char text[256];
    va_list args;

    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    port->ops->trace(port->owner, text);
}
