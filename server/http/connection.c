#include "server/http/connection.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <netdb.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "server/base/clock.h"

#define MAX_LINGERING 64

typedef struct remnant {
    list link;
    connections *all;
    int socket;
    double deadline;
    uv_poll_t watcher;
} remnant;

static void free_remnant(uv_handle_t *handle)
{
    remnant *r = CONTAINER_OF(handle, remnant, watcher);
    close(r->socket);
    free(r);
}

static void end_remnant(remnant *r)
{
    list_remove(&r->link);
    r->all->lingering_count--;
    uv_close((uv_handle_t *)&r->watcher, free_remnant);
}

/* On a TCP socket, MSG_TRUNC drops the bytes with no copy. */
static void drain(uv_poll_t *handle, int status, int events)
{
    (void)events;
    remnant *r = CONTAINER_OF(handle, remnant, watcher);
    char unused[65536];
    ssize_t count = recv(r->socket, unused, sizeof unused, MSG_TRUNC | MSG_DONTWAIT);
    if (status < 0 || count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR))
        end_remnant(r);
}

static void keep_remnant(connections *all, int socket)
{
    remnant *r = all->lingering_count < MAX_LINGERING && all->hang_ups >= 0 ? calloc(1, sizeof *r) : NULL;
    if (!r || uv_poll_init(&all->loop->uv, &r->watcher, socket) != 0) {
        free(r);
        close(socket);
        return;
    }
    r->all = all;
    r->socket = socket;
    r->deadline = clock_seconds() + all->patience_seconds;
    list_append(&all->lingering, &r->link);
    all->lingering_count++;
    shutdown(socket, SHUT_WR);
    uv_poll_start(&r->watcher, UV_READABLE, drain);
}

void connection_linger(connection *c)
{
    if (c->spare < 0)
        c->spare = fcntl(c->socket, F_DUPFD_CLOEXEC, 0);
}

static void on_hang_ups(uv_poll_t *handle, int status, int events)
{
    (void)status, (void)events;
    connections *all = CONTAINER_OF(handle, connections, watcher);
    struct epoll_event ready[64];
    int count = epoll_wait(all->hang_ups, ready, sizeof ready / sizeof *ready, 0);
    for (int i = 0; i < count; i++) {
        connection *c = ready[i].data.ptr;
        void (*on_hang_up)(void *context) = c->on_hang_up;
        void *context = c->context;
        connection_watch(c, NULL, NULL);
        if (on_hang_up)
            on_hang_up(context);
    }
}

bool connections_init(connections *all, http_loop *loop, double patience_seconds)
{
    all->loop = loop;
    all->patience_seconds = patience_seconds;
    list_init(&all->open);
    list_init(&all->lingering);
    all->hang_ups = epoll_create1(EPOLL_CLOEXEC);
    return all->hang_ups >= 0 && uv_poll_init(&loop->uv, &all->watcher, all->hang_ups) == 0 &&
           uv_poll_start(&all->watcher, UV_READABLE, on_hang_ups) == 0;
}

void connections_close(connections *all)
{
    LIST_EACH (link, &all->lingering)
        end_remnant(CONTAINER_OF(link, remnant, link));
    if (uv_is_active((uv_handle_t *)&all->watcher))
        uv_poll_stop(&all->watcher);
    if (all->hang_ups >= 0)
        close(all->hang_ups);
    all->hang_ups = -1;
}

void connections_sweep(connections *all, double now)
{
    LIST_EACH (link, &all->open) {
        connection *c = CONTAINER_OF(link, connection, link);
        if (c->deadline < now)
            shutdown(c->socket, SHUT_RDWR);
    }
    LIST_EACH (link, &all->lingering)
        if (CONTAINER_OF(link, remnant, link)->deadline < now)
            end_remnant(CONTAINER_OF(link, remnant, link));
}

static connection *open_connection(connections *all, struct MHD_Connection *handle)
{
    connection *c = malloc(sizeof *c);
    if (!c)
        return NULL;
    *c = (connection){.all = all, .handle = handle, .spare = -1};
    c->socket = MHD_get_connection_info(handle, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    const struct sockaddr *peer = MHD_get_connection_info(handle, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    socklen_t length = peer->sa_family == AF_INET ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6);
    if (getnameinfo(peer, length, c->peer, sizeof c->peer, NULL, 0, NI_NUMERICHOST) != 0)
        c->peer[0] = '\0';
    connection_expect(c);
    list_append(&all->open, &c->link);
    all->count++;
    return c;
}

static void close_connection(connection *c)
{
    if (c->spare >= 0)
        keep_remnant(c->all, c->spare);
    list_remove(&c->link);
    c->all->count--;
    free(c);
}

void connections_notify(void *closure, struct MHD_Connection *handle, void **context,
                        enum MHD_ConnectionNotificationCode code)
{
    connections *all = closure;
    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        *context = open_connection(all, handle);
        return;
    }
    if (*context)
        close_connection(*context);
    loop_run_soon(all->loop); /* or accepting would stall at the limit */
}

connection *connection_of(struct MHD_Connection *handle)
{
    return MHD_get_connection_info(handle, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

void connection_expect(connection *c)
{
    c->deadline = clock_seconds() + c->all->patience_seconds;
}

void connection_suspend(connection *c)
{
    c->suspended = true;
    MHD_suspend_connection(c->handle);
}

void connection_resume(connection *c)
{
    if (!c->suspended)
        return;
    connection_watch(c, NULL, NULL);
    c->suspended = false;
    MHD_resume_connection(c->handle);
    loop_run_soon(c->all->loop);
}

void connection_watch(connection *c, void (*on_hang_up)(void *context), void *context)
{
    if (!c->on_hang_up != !on_hang_up)
        epoll_ctl(c->all->hang_ups, on_hang_up ? EPOLL_CTL_ADD : EPOLL_CTL_DEL, c->socket,
                  &(struct epoll_event){.events = EPOLLRDHUP, .data.ptr = c});
    c->on_hang_up = on_hang_up;
    c->context = context;
}
