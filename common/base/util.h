/* Memory, clocks and text. The x*() allocators end the process rather than fail: a restart changes
 * no port's state, and half-applied bookkeeping might. */
#ifndef COMMON_BASE_UTIL_H
#define COMMON_BASE_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/time.h>

/* A duration, or a reading of a clock, in microseconds. */
typedef int64_t usec_t;

#define MILLISECOND ((usec_t)1000)
#define SECOND ((usec_t)1000000)
#define NEVER INT64_MAX

#define MAC_LEN 6

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_FORMAT(format_arg, first_arg) __attribute__((format(printf, format_arg, first_arg)))

/* Returns 'pointer', the result of some library's allocation, unless it is NULL. */
void *xcheck(void *pointer) __attribute__((returns_nonnull));
void *xzalloc(size_t size) __attribute__((returns_nonnull));
char *xstrdup(const char *text) __attribute__((returns_nonnull));
char *xasprintf(const char *format, ...) PRINTF_FORMAT(1, 2) __attribute__((returns_nonnull));

usec_t monotonic_now(void);
usec_t wall_clock_now(void);
struct timeval usec_to_timeval(usec_t duration); /* Negative counts as zero. */

/* Like strlcpy(), which Debian 12 lacks. */
void copy_text(char *out, size_t size, const char *text);

/* Accepts decimal digits and nothing else. */
bool parse_uint(const char *text, uint64_t max, uint64_t *value);

/* Accepts 01:0f:e2:00:00:01, 01-0F-E2-00-00-01, 010f-e200-0001, 010f.e200.0001 and 010fe2000001. */
bool parse_mac(const char *text, uint8_t mac[MAC_LEN]);

/* Strings returned by value, for use within one expression: mac_text(mac).text */
struct mac_text {
    char text[sizeof "00:00:00:00:00:00"];
};
struct mac_text mac_text(const uint8_t mac[MAC_LEN]);

/* Untrusted text, cut short, with all but printable ASCII written as \xNN. */
struct safe_text {
    char text[72];
};
struct safe_text safe_text(const char *text);

/* Allows one event each 'spacing', and 'burst' in a row. '*debt' starts as 0. */
bool rate_allows(usec_t *debt, usec_t spacing, unsigned burst, usec_t now);

#endif
