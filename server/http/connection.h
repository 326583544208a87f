/* Clients' connections, and what libmicrohttpd leaves undone: it sets no limit on a client that trickles, and doesn't
 * notice when a suspended one hangs up. All of this is for the loop's thread. */
#ifndef SERVER_HTTP_CONNECTION_H
#define SERVER_HTTP_CONNECTION_H

#include <netinet/in.h>
#include <stdatomic.h>

#include "server/http/loop.h"

typedef struct connections {
    http_loop *loop;
    double patience_seconds;
    list open, lingering;
    atomic_uint count;
    unsigned lingering_count;
    int hang_ups; /* an epoll descriptor */
    uv_poll_t watcher;
} connections;

typedef struct connection {
    list link;
    connections *all;
    struct MHD_Connection *handle;
    int socket;
    char peer[INET6_ADDRSTRLEN];
    double deadline; /* on clock_seconds, when it is cut off; infinity while the next move is ours */
    bool suspended;
    int spare; /* see connection_linger */

    void (*on_hang_up)(void *context);
    void *context;
} connection;

bool connections_init(connections *all, http_loop *loop, double patience_seconds);
void connections_close(connections *all);
/* Cuts off each connection whose deadline is before `now`. */
void connections_sweep(connections *all, double now);
/* libmicrohttpd's callback; its closure is the `connections`. */
void connections_notify(void *closure, struct MHD_Connection *handle, void **context,
                        enum MHD_ConnectionNotificationCode code);

connection *connection_of(struct MHD_Connection *handle); /* NULL if memory ran out */

/* It is the client's move: it has --client-timeout to send a request's headers. */
void connection_expect(connection *c);

/* Suspend only from within a callback of libmicrohttpd. */
void connection_suspend(connection *c);
void connection_resume(connection *c);

/* Calls `on_hang_up`, at most once, if the client stops sending before this is undone by NULL or by resuming. */
void connection_watch(connection *c, void (*on_hang_up)(void *context), void *context);

/* The connection is to close on a body that was not read. What still comes of it is dropped for a while, as closing
 * the socket would reset it, and the client might never see the refusal. */
void connection_linger(connection *c);

#endif
