/* The stored matrices that are in memory. Each is mapped once for all its users, and stays a while after the last. */
#ifndef SERVER_JOBS_SHELF_H
#define SERVER_JOBS_SHELF_H

#include <pthread.h>

#include "server/base/list.h"
#include "server/jobs/budget.h"

typedef struct shelf {
    budget *resources;
    pthread_mutex_t mutex;
    pthread_cond_t loaded;
    list items; /* the one that was put back last is last */
} shelf;

void shelf_init(shelf *s, budget *resources);

/* It may block, and doesn't ask whose matrix it is. Without `keep`, the matrix goes when it is put back. */
const proto_matrix *shelf_take(shelf *s, store *source, const uid *id, bool keep, proto_error *error);
/* The same for a matrix that a client names: 404 unless it is that owner's, and 503 if it must be copied from
 * PostgreSQL and memory is short. */
const proto_matrix *shelf_take_owned(shelf *s, store *source, const char *owner, const uid *id, proto_error *error);
void shelf_put_back(shelf *s, const proto_matrix *matrix); /* NULL is allowed */

/* For a matrix that was deleted: it goes as soon as nobody uses it. */
void shelf_forget(shelf *s, const uid *id);
/* Drops unused matrices: those that have been so for a minute, and the oldest of the rest until these bytes do. */
void shelf_trim(shelf *s, size_t bytes);

#endif
