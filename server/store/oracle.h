/* What the store keeps for a job with an oracle, until the job ends: the journal of replies, and the open query of a
 * pull oracle with its reply, through which any daemon can serve it. The bytes are the caller's business.
 *
 * These writes outlive the daemon's death, but don't wait for the disk: a power cut may cost some repeated queries.
 * Adding to the journal or opening a query shows that the job is getting on, so it clears the count of attempts. */
#ifndef SERVER_STORE_ORACLE_H
#define SERVER_STORE_ORACLE_H

#include "server/store/store.h"

/* Also drops every entry from `seq` on, which a replay that diverged has made useless. */
bool store_journal_append(store *s, const store_lease *lease, int64_t seq, proto_bytes entry, proto_error *error);
/* Appends the entry to `entry`, which stays empty if there is none. */
bool store_journal_read(store *s, const store_lease *lease, int64_t seq, proto_buffer *entry, proto_error *error);

/* Replaces the open query and announces EVENT_QUERY. If it is the same query, a reply that it has is kept. */
bool store_query_open(store *s, const store_lease *lease, int64_t seq, proto_bytes query, proto_error *error);

typedef struct store_exchange {
    job_state state;
    proto_buffer request; /* the job's saved request; empty once it has ended */
    int64_t seq;          /* of the latest query; -1 if there is none */
    bool answered;
    proto_buffer query;
} store_exchange;

bool store_query_read(store *s, const char *owner, const uid *id, store_exchange *exchange, proto_error *error);
void store_exchange_free(store_exchange *exchange);

/* Sets `taken`, and announces EVENT_REPLY, if `seq` is the open query and had no reply. */
bool store_reply_put(store *s, const char *owner, const uid *id, int64_t seq, proto_bytes reply, bool *taken,
                     proto_error *error);
/* Appends the reply to `reply`, which stays empty if there is none yet. */
bool store_reply_read(store *s, const store_lease *lease, int64_t seq, proto_buffer *reply, proto_error *error);

#endif
