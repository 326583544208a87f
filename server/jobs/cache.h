/* The views that were read lately, so that the loop's thread can answer a poll by itself.
 *
 * Take a ticket, read the store, then put the view in with that ticket. If the job changed meanwhile, the view is
 * left out, so the cache is never behind the store. */
#ifndef SERVER_JOBS_CACHE_H
#define SERVER_JOBS_CACHE_H

#include <pthread.h>

#include "server/jobs/view.h"

enum {
    CACHE_SLOTS = 16384
};

typedef struct cache {
    pthread_mutex_t mutex;
    struct cache_slot {
        job_view *view;
        uint64_t changes;
        bool polled; /* since the view was put in */
    } slots[CACHE_SLOTS];
    size_t bytes;
    size_t hand; /* the next slot to give way */
} cache;

void cache_init(cache *c); /* which must start as zeros */
void cache_clear(cache *c);

job_view *cache_get(cache *c, const char *owner, const uid *id); /* to be released; or NULL */
uint64_t cache_ticket(cache *c, const uid *id);
void cache_put(cache *c, job_view *view, uint64_t ticket);
void cache_invalidate(cache *c, const uid *id);

/* For a change of progress alone. It invalidates, but a view that is being polled stays in, and is given to the caller,
 * who reads its successor and then calls cache_retire, which releases it. So such polls never miss. */
job_view *cache_outdate(cache *c, const uid *id);
void cache_retire(cache *c, job_view *view);

#endif
