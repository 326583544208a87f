/* A job's server-sent events. */
#ifndef SERVER_HTTP_ROUTE_STREAM_H
#define SERVER_HTTP_ROUTE_STREAM_H

#include "server/http/request.h"

request_step stream_open;

#endif
