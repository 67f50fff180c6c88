#include "common/base/util.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void *xcheck(void *pointer)
{
    if (!pointer) {
        fputs("out of memory\n", stderr);
        abort();
    }
    return pointer;
}

void *xzalloc(size_t size)
{
    return xcheck(calloc(1, size ? size : 1));
}

char *xstrdup(const char *text)
{
    return xcheck(strdup(text));
}

char *xasprintf(const char *format, ...)
{
    char *text = NULL;
    va_list args;

    va_start(args, format);
    int len = vasprintf(&text, format, args);
    va_end(args);
    return xcheck(len < 0 ? NULL : text);
}

static usec_t read_clock(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return now.tv_sec * SECOND + now.tv_nsec / 1000;
}

usec_t monotonic_now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

usec_t wall_clock_now(void)
{
    return read_clock(CLOCK_REALTIME);
}

struct timeval usec_to_timeval(usec_t duration)
{
    if (duration < 0)
        duration = 0;
    return (struct timeval){.tv_sec = duration / SECOND, .tv_usec = duration % SECOND};
}

void copy_text(char *out, size_t size, const char *text)
{
    size_t len = strnlen(text, size - 1);

    memcpy(out, text, len);
    out[len] = '\0';
}

bool parse_uint(const char *text, uint64_t max, uint64_t *value)
{
    if (!*text || text[strspn(text, "0123456789")])
        return false;

    errno = 0;
    unsigned long long parsed = strtoull(text, NULL, 10);
    if (errno || parsed > max)
        return false;
    *value = parsed;
    return true;
}

bool parse_mac(const char *text, uint8_t mac[MAC_LEN])
{
    static const char *const shapes[] = {"xx:xx:xx:xx:xx:xx", "xx-xx-xx-xx-xx-xx", "xxxx-xxxx-xxxx",
                                         "xxxx.xxxx.xxxx", "xxxxxxxxxxxx"};

    for (size_t i = 0; i < ARRAY_SIZE(shapes); i++) {
        char digits[2 * MAC_LEN + 1] = "";
        const char *shape = shapes[i];
        size_t count = 0;
        size_t at = 0;

        for (; shape[at] == 'x' ? isxdigit((unsigned char)text[at])
                                : shape[at] && shape[at] == text[at];
             at++) {
            if (shape[at] == 'x')
                digits[count++] = text[at];
        }
        if (shape[at] || text[at])
            continue;

        unsigned long long value = strtoull(digits, NULL, 16);
        for (int byte = MAC_LEN - 1; byte >= 0; byte--, value >>= 8)
            mac[byte] = (uint8_t)value;
        return true;
    }
    return false;
}

struct mac_text mac_text(const uint8_t mac[MAC_LEN])
{
    struct mac_text out;

    snprintf(out.text, sizeof out.text, "%02x:%02x:%02x:%02x:%02x:%02x", mac[0], mac[1], mac[2],
             mac[3], mac[4], mac[5]);
    return out;
}

struct safe_text safe_text(const char *text)
{
    struct safe_text out = {""};
    size_t len = 0;

    for (; *text && len < sizeof out.text - sizeof "\\x00..."; text++) {
        unsigned char c = (unsigned char)*text;

        if (c >= ' ' && c <= '~')
            out.text[len++] = *text;
        else
            len += (size_t)snprintf(out.text + len, sizeof out.text - len, "\\x%02x", c);
    }
    if (*text)
        memcpy(out.text + len, "...", sizeof "...");
    return out;
}

bool rate_allows(usec_t *debt, usec_t spacing, unsigned burst, usec_t now)
{
    if (*debt - now > (burst - 1) * spacing)
        return false;
    *debt = (*debt > now ? *debt : now) + spacing;
    return true;
}
