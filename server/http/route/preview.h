/* POST /v1/preview: reads a job's request, and stores nothing. */
#ifndef SERVER_HTTP_ROUTE_PREVIEW_H
#define SERVER_HTTP_ROUTE_PREVIEW_H

#include "server/http/request.h"

request_step preview_post;

#endif
