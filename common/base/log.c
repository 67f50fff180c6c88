#include "common/base/log.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#define LINE_MAX_LEN 1024
#define QUEUE_BYTES (1024 * 1024) /* Holds an alarm from each of several thousand ports. */

static const char *log_program = "dldp";
static enum log_target log_target;
static int log_level = LOG_NOTICE;
static int queue_fd = -1;
static unsigned long lines_lost;
static pthread_t writer;

static void write_line(int priority, const char *line)
{
    static const char *const names[] = {"emergency", "alert",  "critical", "error",
                                        "warning",   "notice", "info",     "debug"};

    if (log_target == LOG_TO_SYSLOG)
        syslog(priority, "%s", line);
    else
        fprintf(stderr, "%s: %s: %s\n", log_program, names[priority], line);
}

/* Each queued line is a priority digit, the text and a newline. */
static void *write_queued_lines(void *queue)
{
    char line[LINE_MAX_LEN + 1];

    /* This thread only. A block should reach Redis and dldporchd before its alarm is written. */
    pthread_setschedparam(pthread_self(), SCHED_OTHER, &(struct sched_param){0});
    setpriority(PRIO_PROCESS, (id_t)gettid(), 10);
    while (fgets(line, sizeof line, queue)) {
        line[strcspn(line, "\n")] = '\0';
        write_line(line[0] - '0', line + 1);
    }
    fclose(queue);
    return NULL;
}

void log_init(const char *program, enum log_target target)
{
    log_program = program;
    log_target = target;
    if (target == LOG_TO_SYSLOG)
        openlog(program, LOG_PID, LOG_DAEMON);
}

void log_start(void)
{
    sigset_t all;
    sigset_t previous;
    int fds[2];

    if (pipe2(fds, O_CLOEXEC) < 0)
        return;
    fcntl(fds[1], F_SETFL, O_NONBLOCK);
    fcntl(fds[1], F_SETPIPE_SZ, QUEUE_BYTES);

    FILE *queue = xcheck(fdopen(fds[0], "r"));
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    if (pthread_create(&writer, NULL, write_queued_lines, queue) == 0) {
        queue_fd = fds[1];
    } else {
        fclose(queue);
        close(fds[1]);
    }
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
}

void log_stop(void)
{
    struct timespec deadline;

    if (queue_fd < 0)
        return;
    close(queue_fd);
    queue_fd = -1;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec++;
    pthread_timedjoin_np(writer, NULL, &deadline);
}

void log_set_level(int priority)
{
    log_level = priority;
}

static bool enqueue(int priority, const char *text)
{
    char line[LINE_MAX_LEN];
    int len = snprintf(line, sizeof line, "%d%.*s\n", priority, LINE_MAX_LEN - 16, text);

    return write(queue_fd, line, (size_t)len) == len;
}

void log_message(int priority, const char *format, ...)
{
    char text[LINE_MAX_LEN];
    va_list args;

    if (priority > log_level)
        return;
    if (lines_lost && queue_fd >= 0) {
        snprintf(text, sizeof text, "%lu log lines were lost: the log was not being read",
                 lines_lost);
        if (enqueue(LOG_WARNING, text))
            lines_lost = 0;
    }

    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    for (char *c = text; *c; c++) {
        if ((unsigned char)*c < ' ' || *c == '\x7f')
            *c = '?';
    }

    if (queue_fd < 0)
        write_line(priority, text);
    else if (!enqueue(priority, text))
        lines_lost++;
}
