/* The files that are compiled into the daemon: the API's description and the dashboard. */
#ifndef SERVER_HTTP_ASSETS_H
#define SERVER_HTTP_ASSETS_H

#include "server/http/request.h"

bool assets_has(const char *path);
request_step assets_get;

#endif
