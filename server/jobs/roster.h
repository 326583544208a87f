/* The jobs that this daemon is running: their progress so far, and the way to stop each. */
#ifndef SERVER_JOBS_ROSTER_H
#define SERVER_JOBS_ROSTER_H

#include <pthread.h>
#include <stdatomic.h>

#include "server/base/list.h"
#include "server/jobs/trace.h"
#include "server/store/store.h"

typedef enum stop_reason {
    STOP_NONE,
    STOP_SHUTDOWN, /* the job goes back to the queue */
    STOP_CANCEL,   /* it ends, if it is still this daemon's */
} stop_reason;

typedef struct roster {
    pthread_mutex_t mutex; /* taken before any entry's */
    list entries;
    bool closed;
} roster;

typedef struct roster_entry {
    store_lease lease;
    _Atomic stop_reason stop;

    /* Guarded by the roster's mutex. */
    list link;
    uint64_t announced, stored; /* the count of reports when each was last done */
    double renewed_at;
    void (*interrupt)(void *context);
    void *context;

    pthread_mutex_t mutex; /* guards the progress */
    trace progress;
} roster_entry;

void roster_init(roster *r);
void roster_add(roster *r, roster_entry *entry, const store_lease *lease);
void roster_remove(roster *r, roster_entry *entry); /* and frees its trace */

void roster_report(roster_entry *entry, const saddle_progress *progress);

/* `interrupt` is called, with the roster's mutex held, after `stop` has been set. NULL removes it. */
void roster_on_stop(roster *r, roster_entry *entry, void (*interrupt)(void *context), void *context);
/* A token of 0 stands for any. */
void roster_cancel(roster *r, const store_lease *lease);
/* Stops every job, and any that is added later. */
void roster_close(roster *r);

/* Appends a job's trace, or its latest point alone, and gives the token of that run; 0 if it doesn't run here. */
int64_t roster_read(roster *r, const uid *id, bool whole, proto_buffer *points);

/* Appends the uid of each job that has made progress since the last call. */
void roster_collect_news(roster *r, proto_buffer *ids);

typedef struct roster_renewal {
    store_lease lease;
    bool has_news;
} roster_renewal;

/* Appends a roster_renewal for each job that has made progress since its last one, or has had none for so long. */
void roster_collect_renewals(roster *r, double interval, proto_buffer *renewals);

#endif
