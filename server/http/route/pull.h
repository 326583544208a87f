/* The client's side of a pull oracle. All that it needs is in the store, so any daemon can serve any job. */
#ifndef SERVER_HTTP_ROUTE_PULL_H
#define SERVER_HTTP_ROUTE_PULL_H

#include "server/http/request.h"

request_step pull_query, pull_reply;

#endif
