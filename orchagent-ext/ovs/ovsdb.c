#include "orchagent-ext/ovs/ovsdb.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/base/util.h"

#define PATIENCE (2 * SECOND)
#define REPLY_BYTES_MAX (16 << 20)

/* A member that LACP has given up is out of its bond, whatever its carrier. */
static const char REQUEST[] =
    "{\"id\": 0, \"method\": \"transact\", \"params\": [\"Open_vSwitch\","
    "{\"op\": \"select\", \"table\": \"Port\", \"columns\": [\"name\", \"interfaces\"], \"where\":"
    " [[\"other_config\", \"includes\", [\"map\", [[\"bond-detect-mode\", \"miimon\"]]]]]},"
    "{\"op\": \"select\", \"table\": \"Interface\", \"columns\": [\"_uuid\", \"name\"], \"where\":"
    " [[\"lacp_current\", \"excludes\", false]]}]}";

struct stream {
    int fd;
    const atomic_bool *cancelled;
    size_t total;
    int error;
};

static size_t read_some(void *buffer, size_t size, void *arg)
{
    struct stream *stream = arg;

    if (*stream->cancelled || stream->total > REPLY_BYTES_MAX)
        return 0;

    ssize_t len = recv(stream->fd, buffer, size, 0);
    if (len < 0) {
        stream->error = errno == EAGAIN ? ETIMEDOUT : errno;
        return 0;
    }
    stream->total += len;
    return len;
}

static json_t *transact(const char *path, struct stream *stream)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    struct timeval patience = usec_to_timeval(PATIENCE);
    json_t *reply = NULL;

    if (strlen(path) >= sizeof address.sun_path) {
        stream->error = ENAMETOOLONG;
        return NULL;
    }
    copy_text(address.sun_path, sizeof address.sun_path, path);
    stream->fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (stream->fd < 0) {
        stream->error = errno;
        return NULL;
    }
    setsockopt(stream->fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    setsockopt(stream->fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    if (connect(stream->fd, (struct sockaddr *)&address, sizeof address) < 0 ||
        send(stream->fd, REQUEST, strlen(REQUEST), MSG_NOSIGNAL) < 0)
        stream->error = errno;
    else
        reply = json_load_callback(read_some, stream, JSON_DISABLE_EOF_CHECK, NULL);
    close(stream->fd);
    return reply;
}

/* Of ["uuid", "..."]; or "". */
static const char *uuid_in(const json_t *pair)
{
    const char *uuid = json_string_value(json_array_get(pair, 1));

    return uuid ? uuid : "";
}

static void match(struct map *bonds, const json_t *ports, const json_t *interfaces)
{
    struct map bond_of = {0}; /* uuid -> name */
    json_t *row = NULL;
    json_t *member = NULL;
    size_t i = 0;
    size_t k = 0;

    json_array_foreach (ports, i, row) {
        /* ["set", [...]]. A port with one interface has its bare uuid, and is no bond. */
        json_array_foreach (json_array_get(json_object_get(row, "interfaces"), 1), k, member)
            map_put(&bond_of, uuid_in(member), json_object_get(row, "name"));
    }
    json_array_foreach (interfaces, i, row) {
        const char *name = json_string_value(json_object_get(row, "name"));
        const char *bond =
            json_string_value(map_get(&bond_of, uuid_in(json_object_get(row, "_uuid"))));

        if (name && bond)
            free(map_put(bonds, name, xstrdup(bond)));
    }
    map_clear(&bond_of, NULL);
}

void ovsdb_query_run(void *task, const atomic_bool *cancelled)
{
    struct ovsdb_query *query = task;
    struct stream stream = {.cancelled = cancelled};
    json_t *reply = transact(query->socket_path, &stream);
    json_t *ports = NULL;
    json_t *interfaces = NULL;

    map_clear(&query->bonds, free);
    query->error = stream.error;
    if (json_unpack(reply, "{s[{so}{so}]}", "result", "rows", &ports, "rows", &interfaces) == 0)
        match(&query->bonds, ports, interfaces);
    else if (!query->error)
        query->error = EPROTO;
    json_decref(reply);
}
