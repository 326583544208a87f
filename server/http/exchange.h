/* The life of a request, from its headers to its line in the log. */
#ifndef SERVER_HTTP_EXCHANGE_H
#define SERVER_HTTP_EXCHANGE_H

#include "server/http/http.h"

/* libmicrohttpd's two callbacks. The closure is the `http`. */
enum MHD_Result exchange_advance(void *closure, struct MHD_Connection *handle, const char *path, const char *method,
                                 const char *version, const char *data, size_t *length, void **context);
void exchange_complete(void *closure, struct MHD_Connection *handle, void **context,
                       enum MHD_RequestTerminationCode code);

/* The daemon is stopping: ends every wait and stream. */
void exchange_hurry_all(http *server);

#endif
