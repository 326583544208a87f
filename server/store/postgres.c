/* A small pool of connections, each with its own prepared statements. Values travel in binary both ways. The server
 * groups the commits of concurrent transactions by itself, and sends a transaction's events only if it commits. */
#include "server/store/postgres.h"

#include <endian.h>
#include <limits.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/clock.h"
#include "server/base/log.h"
#include "server/store/postgres_link.h"

#define POOL_SIZE 10
#define POOL_RESERVED 2 /* for SQL_WRITE, which is brief, so that big matrices never hold up a lease */
#define POOL_WAIT_SECONDS 10.0
#define RECONNECT_SECONDS 0.25

typedef struct connection {
    PGconn *handle;
    const char *prepared[SQL_MAX_STATEMENTS];
    PGresult *result;
    int row;
    bool busy;
} connection;

typedef struct postgres {
    sql_database base;
    const char *url;
    double patience_seconds;
    uid self;
    postgres_ear *ear;

    pthread_mutex_t mutex;      /* guards each `busy`, and the last member */
    pthread_cond_t returned[2]; /* by whether the waiter may take a reserved one */
    connection pool[POOL_SIZE];
    double refused_at; /* requests don't each wait for a server that has just been found away */
} postgres;

/* Clients get no more than the server's short message. libpq's own may name hosts and users, so it goes to the log. */
static void fail(sql *q)
{
    connection *c = q->connection;
    const char *message = PQresultErrorField(c->result, PG_DIAG_MESSAGE_PRIMARY);
    if (!message)
        log_message(LOG_LEVEL_ERROR, "store", "%s", PQerrorMessage(c->handle));
    sql_fail_unavailable(q, "%s", message ? message : "the database cannot be reached");
}

static bool take_result(sql *q, PGresult *result)
{
    connection *c = q->connection;
    PQclear(c->result);
    c->result = result;
    c->row = 0;
    ExecStatusType status = PQresultStatus(result);
    bool ok = status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK;
    if (!ok)
        fail(q);
    return ok;
}

static void script(sql *q, const char *text)
{
    take_result(q, PQexec(((connection *)q->connection)->handle, text));
}

static bool prepare(sql *q, const char *text, const sql_value *values, size_t count, char name[static 8])
{
    static const Oid oids[] = {[SQL_INTEGER] = 20, [SQL_TEXT] = 25, [SQL_BLOB] = 17}; /* int8, text, bytea */
    connection *c = q->connection;
    unsigned char slot = 0;
    while (slot < SQL_MAX_STATEMENTS - 1 && c->prepared[slot] && c->prepared[slot] != text)
        slot++;
    snprintf(name, 8, "s%u", slot);
    if (c->prepared[slot] == text)
        return true;
    Oid types[SQL_MAX_VALUES];
    for (size_t i = 0; i < count; i++)
        types[i] = oids[values[i].type];
    if (!take_result(q, PQprepare(c->handle, name, text, (int)count, types)))
        return false;
    c->prepared[slot] = text;
    return true;
}

static bool run(sql *q, const char *text, const sql_value *values, size_t count)
{
    connection *c = q->connection;
    uint64_t integers[SQL_MAX_VALUES];
    const char *data[SQL_MAX_VALUES];
    int lengths[SQL_MAX_VALUES], formats[SQL_MAX_VALUES];
    for (size_t i = 0; i < count; i++) {
        if (i == SQL_MAX_VALUES || values[i].length > 1000000000) {
            sql_fail_unavailable(q, "a value is too big for the database");
            return false;
        }
        bool is_integer = values[i].type == SQL_INTEGER;
        integers[i] = htobe64((uint64_t)values[i].integer);
        data[i] = is_integer ? (const char *)&integers[i] : values[i].data;
        lengths[i] = (int)(is_integer ? sizeof integers[i] : values[i].length);
        formats[i] = 1;
    }
    char name[8];
    return prepare(q, text, values, count, name) &&
           take_result(q, PQexecPrepared(c->handle, name, (int)count, data, lengths, formats, 1)) &&
           PQntuples(c->result) > 0;
}

static bool next(sql *q)
{
    connection *c = q->connection;
    return ++c->row < PQntuples(c->result);
}

static proto_bytes bytes(sql *q, int column)
{
    connection *c = q->connection;
    return (proto_bytes){.data = PQgetvalue(c->result, c->row, column),
                         .length = (size_t)PQgetlength(c->result, c->row, column)};
}

/* Big-endian, and as wide as its type: one byte for a boolean. */
static int64_t integer(sql *q, int column)
{
    proto_bytes value = bytes(q, column);
    uint64_t bits = value.length && (value.data[0] & 0x80) ? UINT64_MAX : 0;
    for (size_t i = 0; i < value.length; i++)
        bits = bits << 8 | (unsigned char)value.data[i];
    return (int64_t)bits;
}

static void disconnect(connection *c)
{
    PQfinish(c->handle);
    c->handle = NULL;
    memset(c->prepared, 0, sizeof c->prepared);
}

/* The server has nothing to say on an idle connection but goodbye. */
static bool is_usable(const connection *c)
{
    return PQstatus(c->handle) == CONNECTION_OK &&
           poll(&(struct pollfd){.fd = PQsocket(c->handle), .events = POLLIN}, 1, 0) == 0;
}

/* Every statement has an index to use, and a plan made while a table was empty would go on scanning it. */
static void reconnect(sql *q)
{
    postgres *db = (postgres *)q->database;
    connection *c = q->connection;
    disconnect(c);
    c->handle = postgres_connect(db->url);
    if (PQstatus(c->handle) != CONNECTION_OK) {
        fail(q);
        pthread_mutex_lock(&db->mutex);
        db->refused_at = clock_seconds();
        pthread_mutex_unlock(&db->mutex);
        return;
    }
    char settings[256];
    snprintf(settings, sizeof settings,
             "SET idle_in_transaction_session_timeout = %.0f; SET enable_seqscan = off; SET jit = off;"
             "SET default_transaction_isolation = 'read committed'",
             1000 * fmax(db->patience_seconds, 5));
    script(q, settings);
}

static connection *find_idle(postgres *db, bool brief)
{
    for (connection *c = db->pool; c < db->pool + POOL_SIZE - (brief ? 0 : POOL_RESERVED); c++)
        if (!c->busy)
            return c;
    return NULL;
}

static void begin(sql *q)
{
    postgres *db = (postgres *)q->database;
    double deadline = clock_seconds() + POOL_WAIT_SECONDS;
    bool brief = q->mode == SQL_WRITE;
    connection *c;
    pthread_mutex_lock(&db->mutex);
    while (!(c = find_idle(db, brief)) && clock_wait(&db->returned[brief], &db->mutex, deadline))
        continue;
    if (c)
        c->busy = true;
    bool just_refused = clock_seconds() < db->refused_at + RECONNECT_SECONDS;
    pthread_mutex_unlock(&db->mutex);

    q->connection = c;
    if (!c)
        sql_fail_unavailable(q, "the database does not answer in time");
    else if (is_usable(c))
        ; /* the usual case */
    else if (just_refused)
        sql_fail_unavailable(q, "the database cannot be reached");
    else
        reconnect(q);
    if (q->mode != SQL_READ)
        sql_script(q, q->mode == SQL_DURABLE ? "BEGIN" : "BEGIN; SET LOCAL synchronous_commit = off");
}

static void commit(sql *q)
{
    const postgres *db = (const postgres *)q->database;
    const store_event *events = (const void *)q->events.data;
    proto_buffer text = {0};
    for (size_t i = 0; i < q->events.length / sizeof *events; i++) /* ids are hexadecimal, so they need no quoting */
        proto_buffer_printf(&text, "NOTIFY " POSTGRES_CHANNEL ", '%s %u %s';", db->self.text, events[i].kinds,
                            events[i].job.text);
    proto_buffer_puts(&text, "COMMIT");
    if (text.failed)
        sql_fail_unavailable(q, "memory ran out");
    sql_script(q, text.data);
    proto_buffer_free(&text);
}

static void end(sql *q)
{
    postgres *db = (postgres *)q->database;
    connection *c = q->connection;
    if (!c)
        return;
    if (q->mode != SQL_READ && !q->failed)
        commit(q);
    if (q->mode != SQL_READ && q->failed)
        PQclear(PQexec(c->handle, "ROLLBACK"));
    PQclear(c->result);
    c->result = NULL;
    if (PQtransactionStatus(c->handle) != PQTRANS_IDLE)
        disconnect(c);

    pthread_mutex_lock(&db->mutex);
    c->busy = false;
    pthread_cond_signal(&db->returned[true]);
    pthread_cond_signal(&db->returned[false]);
    pthread_mutex_unlock(&db->mutex);
    if (!q->failed)
        sql_deliver(q);
}

static int64_t read_version(sql *q)
{
    sql_script(q, "SELECT pg_advisory_xact_lock(hashtext('saddle_format'));"
                  "CREATE TABLE IF NOT EXISTS saddle_format (version BIGINT NOT NULL)");
    return sql_run(q, "SELECT max(version) FROM saddle_format", NULL, 0) ? integer(q, 0) : 0;
}

static void write_version(sql *q, int64_t version)
{
    SQL(q, "INSERT INTO saddle_format VALUES ($1)", sql_int(version));
}

static void close_database(sql_database *database)
{
    postgres *db = (postgres *)database;
    postgres_stop_listening(db->ear);
    for (size_t i = 0; i < POOL_SIZE; i++)
        disconnect(&db->pool[i]);
    pthread_cond_destroy(&db->returned[true]);
    pthread_cond_destroy(&db->returned[false]);
    pthread_mutex_destroy(&db->mutex);
    free(db);
}

static const sql_driver driver = {begin, run, script,         next,         integer,
                                  bytes, end, close_database, read_version, write_version};

/* libpq's message about a malformed URL quotes it, password and all. */
static bool check_url(const char *url, proto_error *error)
{
    PQconninfoOption *options = PQconninfoParse(url, NULL);
    bool valid = options;
    PQconninfoFree(options);
    return valid || proto_fail(error, 500, "configuration",
                               "--database is not a valid URL. Write postgresql://USER:PASSWORD@HOST:PORT/NAME, and "
                               "percent-encode special characters.");
}

sql_database *postgres_open(const char *url, double patience_seconds, store_listener *listener, void *context,
                            proto_error *error)
{
    if (!check_url(url, error))
        return NULL;
    postgres *db = calloc(1, sizeof *db);
    if (!db) {
        proto_fail_memory(error);
        return NULL;
    }
    db->base.driver = &driver;
    db->url = url;
    db->patience_seconds = patience_seconds;
    db->refused_at = -INFINITY;
    pthread_mutex_init(&db->mutex, NULL);
    clock_cond_init(&db->returned[false]);
    clock_cond_init(&db->returned[true]);
    if (id_generate(&db->self) && (db->ear = postgres_listen(url, &db->self, listener, context)))
        return &db->base;
    proto_fail_memory(error);
    close_database(&db->base);
    return NULL;
}
