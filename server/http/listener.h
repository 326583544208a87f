/* The listening socket, and libmicrohttpd's daemon on it. */
#ifndef SERVER_HTTP_LISTENER_H
#define SERVER_HTTP_LISTENER_H

#include "server/http/http.h"

/* Start from {.socket = -1}. */
typedef struct listener {
    int socket; /* until a daemon has taken it */
    unsigned port;
    proto_buffer certificate, key;
} listener;

bool listener_open(listener *l, const config *settings, proto_error *error);
bool listener_serve(listener *l, http *server, proto_error *error);
void listener_close(listener *l); /* after the daemon has stopped */

#endif
