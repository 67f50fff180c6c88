#include "orchagent-ext/ledger/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/util.h"

#define FILE_BYTES_MAX (16 << 20)

static int read_open_file(int fd, char **text, size_t *len)
{
    struct stat status;

    if (fstat(fd, &status) < 0)
        return errno;
    if (!S_ISREG(status.st_mode))
        return EINVAL;
    if (status.st_size > FILE_BYTES_MAX)
        return EFBIG;

    char *buffer = xzalloc((size_t)status.st_size + 1);
    ssize_t count = read(fd, buffer, (size_t)status.st_size);
    if (count < 0) {
        free(buffer);
        return EIO;
    }
    *text = buffer;
    *len = (size_t)count;
    return 0;
}

int file_read(const char *path, char **text, size_t *len)
{
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC);

    if (fd < 0)
        return errno;

    int error = read_open_file(fd, text, len);
    close(fd);
    return error;
}

static int write_new_file(const char *path, const char *text, bool sync)
{
    FILE *out = fopen(path, "wxe");

    if (!out)
        return errno;

    /* Whatever the umask: root's --release and the service's user read each other's files. */
    bool done = fchmod(fileno(out), 0644) == 0 && fputs(text, out) >= 0 && fflush(out) == 0 &&
                (!sync || fsync(fileno(out)) == 0);
    int error = done ? 0 : errno;
    fclose(out);
    return error;
}

static int sync_directory_of(const char *path)
{
    char *copy = xstrdup(path);
    int fd = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    int error = fd < 0 || fsync(fd) < 0 ? errno : 0;

    if (fd >= 0)
        close(fd);
    free(copy);
    return error;
}

int file_replace(const char *path, const char *text, bool sync)
{
    char *draft = xasprintf("%s.new", path);

    unlink(draft);

    int error = text ? write_new_file(draft, text, sync) : 0;
    if (!error && (text ? rename(draft, path) : unlink(path)) < 0)
        error = errno;
    if (error)
        unlink(draft);
    free(draft);
    if (!text && (error == ENOENT || error == ENOTDIR))
        return 0;
    return error || !sync ? error : sync_directory_of(path);
}
