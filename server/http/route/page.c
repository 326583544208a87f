#include "server/http/route/page.h"

#include <inttypes.h>

bool page_begin(request *r, store_page *page, const char *name, proto_buffer *out)
{
    int64_t limit = 50;
    *page = (store_page){.owner = r->owner, .before = INT64_MAX};
    if (!request_integer(r, "limit", 1, 1000, &limit) || !request_integer(r, "cursor", 0, INT64_MAX, &page->before))
        return false;
    page->limit = (unsigned)limit;
    proto_buffer_printf(out, "{\"%s\":[", name);
    return true;
}

bool page_reply(request *r, const store_page *page, bool read, proto_buffer *out)
{
    if (!read) {
        proto_buffer_free(out);
        return false;
    }
    if (page->next)
        proto_buffer_printf(out, "],\"next_cursor\":\"%" PRId64 "\"}", page->next);
    else
        proto_buffer_puts(out, "],\"next_cursor\":null}");
    return reply_json(r, 200, out);
}
