/* A request's query string. */
#ifndef SERVER_HTTP_QUERY_H
#define SERVER_HTTP_QUERY_H

#include "server/http/request.h"

/* Fills in the request's parameters. */
bool query_collect(request *r);
/* Refuses those that the route doesn't know, and reads ?wait=. */
bool query_check(request *r);

#endif
