#include "server/store/oracle.h"

#include "server/store/private.h"

/* Locks the job, and clears the attempts before this one. */
static int64_t note_headway(sql *q, const store_lease *lease)
{
    int64_t position = store_lock_leased(q, lease);
    SQL(q, "UPDATE jobs SET attempts = 1 WHERE position = $1 AND attempts > 1", sql_int(position));
    return position;
}

bool store_journal_append(store *s, const store_lease *lease, int64_t seq, proto_bytes entry, proto_error *error)
{
    sql q = sql_begin(s->database, SQL_WRITE, error);
    int64_t position = note_headway(&q, lease);
    SQL(&q, "DELETE FROM journal WHERE job = $1 AND seq >= $2", sql_int(position), sql_int(seq));
    SQL(&q, "INSERT INTO journal (job, seq, entry) VALUES ($1, $2, $3)", sql_int(position), sql_int(seq),
        sql_blob(entry));
    return sql_end(&q);
}

/* The statement gives one column for a job's id and a seq. */
static bool read_by_seq(store *s, const char *statement, const store_lease *lease, int64_t seq, proto_buffer *out,
                        proto_error *error)
{
    sql q = sql_begin(s->database, SQL_READ, error);
    if (SQL(&q, statement, sql_string(lease->id.text), sql_int(seq)))
        sql_append(&q, 0, out);
    return sql_end(&q);
}

bool store_journal_read(store *s, const store_lease *lease, int64_t seq, proto_buffer *entry, proto_error *error)
{
    return read_by_seq(s, "SELECT entry FROM jobs JOIN journal ON job = position WHERE id = $1 AND seq = $2", lease,
                       seq, entry, error);
}

bool store_query_open(store *s, const store_lease *lease, int64_t seq, proto_bytes query, proto_error *error)
{
    sql q = sql_begin(s->database, SQL_WRITE, error);
    int64_t position = note_headway(&q, lease);
    SQL(&q,
        "INSERT INTO exchanges (job, seq, query) VALUES ($1, $2, $3) ON CONFLICT (job) DO UPDATE"
        " SET seq = excluded.seq, query = excluded.query, reply = NULL"
        " WHERE exchanges.seq <> excluded.seq OR exchanges.query <> excluded.query",
        sql_int(position), sql_int(seq), sql_blob(query));
    sql_announce(&q, EVENT_QUERY, &lease->id);
    return sql_end(&q);
}

bool store_query_read(store *s, const char *owner, const uid *id, store_exchange *exchange, proto_error *error)
{
    sql q = sql_begin(s->database, SQL_READ, error);
    if (!SQL(&q,
             "SELECT state, coalesce(seq, -1), reply IS NOT NULL, request, query FROM jobs"
             " LEFT JOIN inputs ON inputs.job = position LEFT JOIN exchanges ON exchanges.job = position"
             " WHERE id = $1 AND owner = $2",
             sql_string(id->text), sql_string(owner)))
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

bool store_reply_put(store *s, const char *owner, const uid *id, int64_t seq, proto_bytes reply, bool *taken,
                     proto_error *error)
{
    sql q = sql_begin(s->database, SQL_WRITE, error);
    job_state state;
    int64_t position = store_lock_owned(&q, owner, id, &state);
    *taken = SQL(&q, "UPDATE exchanges SET reply = $3 WHERE job = $1 AND seq = $2 AND reply IS NULL RETURNING 1",
                 sql_int(position), sql_int(seq), sql_blob(reply));
    if (*taken)
        sql_announce(&q, EVENT_REPLY, id);
    return sql_end(&q);
}

bool store_reply_read(store *s, const store_lease *lease, int64_t seq, proto_buffer *reply, proto_error *error)
{
    return read_by_seq(s, "SELECT reply FROM jobs JOIN exchanges ON job = position WHERE id = $1 AND seq = $2", lease,
                       seq, reply, error);
}
