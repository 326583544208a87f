/* Prometheus's text format. */
#ifndef SERVER_HTTP_ROUTE_METRICS_H
#define SERVER_HTTP_ROUTE_METRICS_H

#include "server/http/request.h"

request_step metrics_get;

#endif
