/* How a job's thread waits: never past the job's stop or its deadline. */
#ifndef SERVER_ORACLE_VIGIL_H
#define SERVER_ORACLE_VIGIL_H

#include <pthread.h>

#include "server/jobs/remote.h"

typedef struct vigil {
    const remote_job *job;
    pthread_mutex_t mutex;
    pthread_cond_t woken;
    bool was_woken;
} vigil;

void vigil_init(vigil *v, const remote_job *job);
void vigil_destroy(vigil *v);

/* False, with an error, once the job is to stop or its deadline has passed. */
bool vigil_goes_on(const vigil *v, proto_error *error);

/* Sleeps until that time on clock_seconds, or until vigil_wake, and then gives vigil_goes_on. */
bool vigil_sleep(vigil *v, double until, proto_error *error);
/* On any thread. It is not lost if nobody sleeps yet. */
void vigil_wake(vigil *v);

/* After a call of the store has failed: pauses and gives true, if it is worth making again. */
bool vigil_awaits_store(vigil *v, proto_error *error);

#endif
