/* Who may come in. */
#ifndef SERVER_HTTP_ACCESS_H
#define SERVER_HTTP_ACCESS_H

#include "server/http/request.h"

/* Checks Host and Origin, and notes an origin that CORS lets in. */
bool access_check_site(request *r);

/* Checks the key, and sets the request's owner. */
bool access_check_key(request *r);

/* Answers OPTIONS, for a path that has these methods. */
bool access_preflight(request *r, const char *methods);

#endif
