/* Logging that never blocks the caller. Once started, lines go through a bounded pipe to a thread
 * that does the writing; when it is full they are dropped, and the loss is reported. */
#ifndef COMMON_BASE_LOG_H
#define COMMON_BASE_LOG_H

#include <syslog.h>

#include "common/base/util.h"

enum log_target { LOG_TO_STDERR, LOG_TO_SYSLOG };

/* 'program' must be static. Before log_start(), lines are written directly. */
void log_init(const char *program, enum log_target target);
void log_start(void);

/* Waits briefly for queued lines. */
void log_stop(void);

/* The least important syslog priority to keep. LOG_NOTICE at first. */
void log_set_level(int priority);

/* Control characters are replaced, so a message is always one line. */
void log_message(int priority, const char *format, ...) PRINTF_FORMAT(2, 3);

#define log_error(...) log_message(LOG_ERR, __VA_ARGS__)
#define log_warning(...) log_message(LOG_WARNING, __VA_ARGS__)
#define log_notice(...) log_message(LOG_NOTICE, __VA_ARGS__)
#define log_info(...) log_message(LOG_INFO, __VA_ARGS__)

#endif
