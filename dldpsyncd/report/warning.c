#include "dldpsyncd/report/warning.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool warning_say(struct warning *warning, const char *format, ...)
{
    size_t len = strlen(warning->detail);
    va_list args;

    va_start(args, format);
    vsnprintf(warning->detail + len, sizeof warning->detail - len, format, args);
    va_end(args);
    return true;
}

struct remote_text remote_text(const struct remote *remote)
{
    struct remote_text out = {"none"};

    if (*remote->device && *remote->port)
        snprintf(out.text, sizeof out.text, "%s %s (%s port %s)", remote->host, remote->port,
                 remote->device, remote->port_id);
    else if (*remote->device)
        snprintf(out.text, sizeof out.text, "%s port %s", remote->device, remote->port_id);
    return out;
}
