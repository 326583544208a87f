/* Sending a request's reply, and the record of it. */
#ifndef SERVER_HTTP_RESPOND_H
#define SERVER_HTTP_RESPOND_H

#include "server/http/request.h"

/* Sends the error if there is one, else the reply. The request must last until libmicrohttpd is done with it. */
enum MHD_Result respond(request *r);

/* Writes the request's line of the log, and counts it. `counts` is its route's. */
void respond_record(const request *r, route_counts *counts, bool complete);

#endif
