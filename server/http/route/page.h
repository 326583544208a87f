/* What the two lists share: ?limit=, ?cursor= and the object around the items. */
#ifndef SERVER_HTTP_ROUTE_PAGE_H
#define SERVER_HTTP_ROUTE_PAGE_H

#include "server/http/request.h"

/* Opens the array `name` in `out`. */
bool page_begin(request *r, store_page *page, const char *name, proto_buffer *out);
/* Takes `out`, whether or not the page was `read`. */
bool page_reply(request *r, const store_page *page, bool read, proto_buffer *out);

#endif
