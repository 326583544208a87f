/* The HTTP service from start to end. */
#ifndef SERVER_HTTP_SERVE_H
#define SERVER_HTTP_SERVE_H

#include "server/http/listener.h"

/* Says where it listens on standard output, and serves until SIGTERM or SIGINT. Gives false if it could not start. */
bool http_serve(const config *settings, listener *port, jobs *j, proto_error *error);

#endif
