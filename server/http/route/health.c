#include "server/http/route/health.h"

bool health_live(request *r)
{
    static const char body[] = "{\"status\":\"ok\",\"version\":\"" SADDLE_VERSION "\"}";
    return reply_bytes(r, 200, "application/json", (proto_bytes){.data = body, .length = sizeof body - 1});
}

bool health_ready(request *r)
{
    if (r->server->jobs->stopping)
        return proto_fail(&r->error, 503, "stopping",
                          "This daemon is stopping. Try another, or this one when it is back.");
    return store_ping(r->server->jobs->store, &r->error) && health_live(r);
}
