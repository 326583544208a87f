#include "server/oracle/vigil.h"

#include <math.h>

#include "server/base/clock.h"

#define STORE_PAUSE_SECONDS 0.25

void vigil_init(vigil *v, const remote_job *job)
{
    *v = (vigil){.job = job};
    pthread_mutex_init(&v->mutex, NULL);
    clock_cond_init(&v->woken);
}

void vigil_destroy(vigil *v)
{
    pthread_cond_destroy(&v->woken);
    pthread_mutex_destroy(&v->mutex);
}

bool vigil_goes_on(const vigil *v, proto_error *error)
{
    return (!v->job->stopping(v->job->context) && clock_seconds() < v->job->deadline) ||
           proto_fail(error, 504, "oracle_timeout",
                      "The job's time ran out before the oracle answered. Raise `time_limit_seconds`.");
}

bool vigil_sleep(vigil *v, double until, proto_error *error)
{
    if (!vigil_goes_on(v, error))
        return false;
    pthread_mutex_lock(&v->mutex);
    while (!v->was_woken && clock_wait(&v->woken, &v->mutex, fmin(until, v->job->deadline)))
        continue;
    v->was_woken = false;
    pthread_mutex_unlock(&v->mutex);
    return vigil_goes_on(v, error);
}

void vigil_wake(vigil *v)
{
    pthread_mutex_lock(&v->mutex);
    v->was_woken = true;
    pthread_cond_signal(&v->woken);
    pthread_mutex_unlock(&v->mutex);
}

bool vigil_awaits_store(vigil *v, proto_error *error)
{
    return store_was_unavailable(error) && vigil_sleep(v, clock_seconds() + STORE_PAUSE_SECONDS, error);
}
