/* A stored matrix as an oracle, so that one Saddle can be another's. */
#ifndef SERVER_HTTP_ROUTE_MATVEC_H
#define SERVER_HTTP_ROUTE_MATVEC_H

#include "server/http/request.h"

request_step matvec_post;

#endif
