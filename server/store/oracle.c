#include "server/store/oracle.h"

#include "server/store/private.h"

/* A journal is a file in the data directory, or rows in a shared store. These two do a part each. */
static bool write_entry(store *s, const store_lease *lease, const store_entry *entry, proto_error *error)
{
    return s->shared || entry->bytes.length == 0 ||
           folder_write_journal(&s->files, &lease->id, entry->start, entry->bytes, error);
}

static void put_entry(const store *s, sql *q, const store_lease *lease, int64_t position, const store_entry *entry)
{
    if (entry->bytes.length == 0)
        return;
    if (lease->token > 1)
        SQL(q, "UPDATE jobs SET attempts = 1 WHERE position = $1 AND attempts > 1", sql_int(position));
    if (s->shared)
        SQL(q,
            "INSERT INTO journal (job, ordinal, entry) VALUES ($1, $2, $3)"
            " ON CONFLICT (job, ordinal) DO UPDATE SET entry = excluded.entry",
            sql_int(position), sql_int(entry->ordinal), sql_blob(entry->bytes));
}

bool store_journal_put(store *s, const store_lease *lease, const store_entry *entry, proto_error *error)
{
    if (!write_entry(s, lease, entry, error))
        return false;
    sql q = sql_begin(s->database, SQL_WRITE, error);
    put_entry(s, &q, lease, store_lock_leased(&q, lease), entry);
    return sql_end(&q);
}

/* The statement gives one column for a job's id and a number. */
static bool read_numbered(store *s, const char *statement, const store_lease *lease, int64_t number, proto_buffer *out,
                          proto_error *error)
{
    sql q = sql_begin(s->database, SQL_READ, error);
    if (SQL(&q, statement, sql_string(lease->id.text), sql_int(number)))
        sql_append(&q, 0, out);
    return sql_end(&q);
}

bool store_journal_read(store *s, const store_lease *lease, const store_entry *place, proto_buffer *out,
                        proto_error *error)
{
    if (!s->shared)
        return folder_read_journal(&s->files, &lease->id, place->start, place->bytes.length, out, error);
    return read_numbered(s, "SELECT entry FROM jobs JOIN journal ON job = position WHERE id = $1 AND ordinal = $2",
                         lease, place->ordinal, out, error);
}

static bool may_be_unfinished(void *context, const uid *id)
{
    proto_error ignored;
    sql q = sql_begin(((store *)context)->database, SQL_READ, &ignored);
    bool found = SQL(&q, "SELECT 1 FROM jobs WHERE id = $1 AND finished_at IS NULL", sql_string(id->text));
    return !sql_end(&q) || found;
}

void store_collect_journals(store *s)
{
    if (!s->shared)
        folder_sweep(s->files.journals, may_be_unfinished, s);
}

bool store_query_open(store *s, const store_lease *lease, const store_query *query, proto_error *error)
{
    if (!write_entry(s, lease, &query->previous, error))
        return false;
    sql q = sql_begin(s->database, SQL_WRITE, error);
    int64_t position = store_lock_leased(&q, lease);
    SQL(&q,
        "INSERT INTO exchanges (job, seq, query) VALUES ($1, $2, $3) ON CONFLICT (job) DO UPDATE"
        " SET seq = excluded.seq, query = excluded.query, reply = NULL WHERE exchanges.seq <> excluded.seq",
        sql_int(position), sql_int(query->seq), sql_blob(query->bytes));
    put_entry(s, &q, lease, position, &query->previous);
    if (query->announce)
        sql_announce(&q, EVENT_QUERY, &lease->id);
    return sql_end(&q);
}

bool store_query_recall(store *s, const store_lease *lease, size_t length, int64_t *seq, proto_buffer *head,
                        proto_error *error)
{
    sql q = sql_begin(s->database, SQL_READ, error);
    *seq = 0;
    if (SQL(&q,
            "SELECT seq, substr(query, 1, CAST($2 AS INTEGER)) FROM jobs JOIN exchanges ON job = position"
            " WHERE id = $1",
            sql_string(lease->id.text), sql_int((int64_t)length))) {
        *seq = sql_integer(&q, 0);
        sql_append(&q, 1, head);
    }
    return sql_end(&q);
}

bool store_query_read(store *s, const char *owner, const uid *id, size_t head, bool whole, store_exchange *exchange,
                      proto_error *error)
{
    sql q = sql_begin(s->database, SQL_READ, error);
    if (!SQL(&q,
             "SELECT state, seq, reply IS NOT NULL, CASE WHEN seq IS NULL THEN request END,"
             " CASE WHEN $4 > 0 AND reply IS NULL THEN query ELSE substr(query, 1, CAST($3 AS INTEGER)) END FROM jobs"
             " LEFT JOIN inputs ON inputs.job = position LEFT JOIN exchanges ON exchanges.job = position"
             " WHERE id = $1 AND owner = $2",
             sql_string(id->text), sql_string(owner), sql_int((int64_t)head), sql_int(whole)))
        store_fail_with(&q, store_fail_no_job);
    *exchange = (store_exchange){
        .state = (job_state)sql_integer(&q, 0), .seq = sql_integer(&q, 1), .answered = sql_integer(&q, 2)};
    sql_append(&q, 3, &exchange->request);
    sql_append(&q, 4, &exchange->query);
    if (sql_end(&q))
        return true;
    store_exchange_free(exchange);
    return false;
}

void store_exchange_free(store_exchange *exchange)
{
    proto_buffer_free(&exchange->request);
    proto_buffer_free(&exchange->query);
}

bool store_reply_put(store *s, const char *owner, const uid *id, int64_t seq, size_t head, proto_bytes reply,
                     proto_error *error)
{
    sql q = sql_begin(s->database, SQL_WRITE, error);
    job_state state;
    int64_t position = store_lock_owned(&q, owner, id, &state);
    if (SQL(&q,
            "UPDATE exchanges SET reply = $3, query = substr(query, 1, CAST($4 AS INTEGER))"
            " WHERE job = $1 AND seq = $2 AND reply IS NULL RETURNING 1",
            sql_int(position), sql_int(seq), sql_blob(reply), sql_int((int64_t)head)))
        sql_announce(&q, EVENT_REPLY, id);
    return sql_end(&q);
}

bool store_reply_read(store *s, const store_lease *lease, int64_t seq, proto_buffer *reply, proto_error *error)
{
    return read_numbered(s, "SELECT reply FROM jobs JOIN exchanges ON job = position WHERE id = $1 AND seq = $2", lease,
                         seq, reply, error);
}
