/* Liveness and readiness. */
#ifndef SERVER_HTTP_ROUTE_HEALTH_H
#define SERVER_HTTP_ROUTE_HEALTH_H

#include "server/http/request.h"

request_step health_live;
request_step health_ready;

#endif
