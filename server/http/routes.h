/* The one table of routes. */
#ifndef SERVER_HTTP_ROUTES_H
#define SERVER_HTTP_ROUTES_H

#include "server/http/request.h"

/* Sets the request's route and id. */
bool routes_find(request *r);
/* For a request that has no route: 404, 405, or the answer to OPTIONS. */
bool routes_answer_stray(request *r);

bool routes_create_counts(http *server);
route_counts *routes_counts(http *server, const route *found); /* which may be NULL */

#endif
