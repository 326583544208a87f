/* What the store keeps for a job with an oracle, until the job ends: the journal of replies, and the latest query. For
 * a pull oracle that query also has its reply, so that any daemon can serve it. The bytes are the caller's business.
 *
 * These writes outlive the daemon's death, but don't wait for the disk: a power cut may cost some repeated queries. */
#ifndef SERVER_STORE_ORACLE_H
#define SERVER_STORE_ORACLE_H

#include "server/store/store.h"

typedef struct store_entry {
    int64_t ordinal;   /* of the call */
    size_t start;      /* the length of the entries before it */
    proto_bytes bytes; /* empty for no entry */
} store_entry;

/* Replaces any entry with that ordinal. An entry shows that the job is getting on, so it clears the count of attempts.
 */
bool store_journal_put(store *s, const store_lease *lease, const store_entry *entry, proto_error *error);
/* Appends what stands in the place of an entry with that ordinal, start and length. It may be nothing, or damaged. */
bool store_journal_read(store *s, const store_lease *lease, const store_entry *place, proto_buffer *out,
                        proto_error *error);
/* Frees the space of the journals whose jobs have ended. */
void store_collect_journals(store *s);

typedef struct store_query {
    int64_t seq;
    proto_bytes bytes;
    bool announce;        /* EVENT_QUERY */
    store_entry previous; /* goes into the journal first, and in the same transaction if it needs one */
} store_query;

/* Replaces the latest query, and its reply. */
bool store_query_open(store *s, const store_lease *lease, const store_query *query, proto_error *error);
/* The latest query's seq, or 0, and at most so many of its bytes. */
bool store_query_recall(store *s, const store_lease *lease, size_t length, int64_t *seq, proto_buffer *head,
                        proto_error *error);

typedef struct store_exchange {
    job_state state;
    int64_t seq; /* of the latest query; 0 if there is none */
    bool answered;
    proto_buffer query;
    proto_buffer request; /* the job's saved request, if it has neither ended nor made a query */
} store_exchange;

/* Gives at most `head` bytes of the query, unless `whole` is set and it has no reply. */
bool store_query_read(store *s, const char *owner, const uid *id, size_t head, bool whole, store_exchange *exchange,
                      proto_error *error);
void store_exchange_free(store_exchange *exchange);

/* Does nothing unless `seq` is the latest query and has no reply. Cuts the query to `head` bytes, and announces
 * EVENT_REPLY. */
bool store_reply_put(store *s, const char *owner, const uid *id, int64_t seq, size_t head, proto_bytes reply,
                     proto_error *error);
/* Appends the reply to `reply`, which stays empty if there is none yet. */
bool store_reply_read(store *s, const store_lease *lease, int64_t seq, proto_buffer *reply, proto_error *error);

#endif
