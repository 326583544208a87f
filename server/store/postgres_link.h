/* Connections to PostgreSQL, and the one that hears the other daemons' events. */
#ifndef SERVER_STORE_POSTGRES_LINK_H
#define SERVER_STORE_POSTGRES_LINK_H

#include <libpq-fe.h>

#include "server/store/event.h"

#define POSTGRES_CHANNEL "saddle"

/* Never NULL unless memory ran out; check PQstatus. The URL's own settings override the timeouts given here. */
PGconn *postgres_connect(const char *url);

/* A notification is "SENDER KINDS JOB". A daemon hears its own events directly, so it skips those from `self`. */
typedef struct postgres_ear postgres_ear;
postgres_ear *postgres_listen(const char *url, const uid *self, store_listener *listener, void *context);
void postgres_stop_listening(postgres_ear *ear); /* NULL is allowed */

#endif
