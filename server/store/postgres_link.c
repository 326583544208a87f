/* A thread waits on one connection for notifications, and connects again whenever that breaks. PostgreSQL keeps none
 * for an absent listener, so each new connection starts with EVENT_MISSED. */
#include "server/store/postgres_link.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "server/base/ticker.h"

struct postgres_ear {
    const char *url;
    uid self;
    store_listener *listener;
    void *context;
    int stop; /* an eventfd */
    ticker thread;
};

static void ignore_notice(void *context, const char *message)
{
    (void)context, (void)message;
}

PGconn *postgres_connect(const char *url)
{
    static const char *const keys[] = {
        "connect_timeout",           "tcp_user_timeout", "keepalives_idle", "keepalives_interval",
        "fallback_application_name", "dbname",           "client_encoding", NULL};
    const char *const values[] = {"5", "15000", "5", "2", "saddled", url, "UTF8", NULL};
    PGconn *connection = PQconnectdbParams(keys, values, 1);
    if (connection) /* libpq would print notices among the log's JSON lines */
        PQsetNoticeProcessor(connection, ignore_notice, NULL);
    return connection;
}

static void deliver(const postgres_ear *ear, const char *payload)
{
    if (strlen(payload) <= ID_LENGTH || strncmp(payload, ear->self.text, ID_LENGTH) == 0)
        return;
    char *rest;
    store_event event = {.kinds = (unsigned)strtoul(payload + ID_LENGTH, &rest, 10), .foreign = true};
    if (*rest == ' ' && id_parse(&event.job, rest + 1, strlen(rest + 1)))
        ear->listener(ear->context, &event);
}

static void hear(const postgres_ear *ear, PGconn *connection)
{
    ear->listener(ear->context, &(store_event){.kinds = EVENT_MISSED});
    struct pollfd waits[] = {{.fd = ear->stop, .events = POLLIN}, {.fd = PQsocket(connection), .events = POLLIN}};
    while (!waits[0].revents && PQconsumeInput(connection)) {
        for (PGnotify *note; (note = PQnotifies(connection)); PQfreemem(note))
            deliver(ear, note->extra);
        poll(waits, 2, -1);
    }
}

static void listen_until_broken(void *context)
{
    const postgres_ear *ear = context;
    PGconn *connection = postgres_connect(ear->url);
    PGresult *result = PQexec(connection, "LISTEN " POSTGRES_CHANNEL);
    if (PQresultStatus(result) == PGRES_COMMAND_OK)
        hear(ear, connection);
    PQclear(result);
    PQfinish(connection);
}

postgres_ear *postgres_listen(const char *url, const uid *self, store_listener *listener, void *context)
{
    postgres_ear *ear = malloc(sizeof *ear);
    if (!ear)
        return NULL;
    *ear = (postgres_ear){.url = url, .self = *self, .listener = listener, .context = context};
    ear->stop = eventfd(0, EFD_CLOEXEC);
    ticker_init(&ear->thread, "saddle-listen", 0.25, listen_until_broken, ear);
    if (ear->stop >= 0 && ticker_start(&ear->thread))
        return ear;
    postgres_stop_listening(ear);
    return NULL;
}

void postgres_stop_listening(postgres_ear *ear)
{
    if (!ear)
        return;
    if (ear->stop >= 0) {
        eventfd_write(ear->stop, 1);
        ticker_stop(&ear->thread);
        close(ear->stop);
    }
    free(ear);
}
