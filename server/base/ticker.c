#include "server/base/ticker.h"

#include <sys/prctl.h>

#include "server/base/clock.h"

void ticker_init(ticker *t, const char *name, double interval, void (*tick)(void *context), void *context)
{
    *t = (ticker){.name = name, .interval = interval, .tick = tick, .context = context};
    pthread_mutex_init(&t->mutex, NULL);
    clock_cond_init(&t->wake);
}

static bool await_turn(ticker *t)
{
    double deadline = clock_seconds() + t->interval;
    pthread_mutex_lock(&t->mutex);
    while (!t->nudged && !t->stopping && clock_wait(&t->wake, &t->mutex, deadline))
        continue;
    t->nudged = false;
    bool go_on = !t->stopping;
    pthread_mutex_unlock(&t->mutex);
    return go_on;
}

static void *run(void *argument)
{
    ticker *t = argument;
    prctl(PR_SET_NAME, t->name);
    do
        t->tick(t->context);
    while (await_turn(t));
    return NULL;
}

bool ticker_start(ticker *t)
{
    t->started = pthread_create(&t->thread, NULL, run, t) == 0;
    return t->started;
}

static void raise_flag(ticker *t, bool *flag)
{
    pthread_mutex_lock(&t->mutex);
    *flag = true;
    pthread_mutex_unlock(&t->mutex);
    pthread_cond_signal(&t->wake);
}

void ticker_nudge(ticker *t)
{
    raise_flag(t, &t->nudged);
}

void ticker_stop(ticker *t)
{
    if (!t->started)
        return;
    raise_flag(t, &t->stopping);
    pthread_join(t->thread, NULL);
    t->started = false;
}
