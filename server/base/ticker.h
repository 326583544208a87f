/* A thread that calls one function at once, then after each interval, and sooner when it is nudged. */
#ifndef SERVER_BASE_TICKER_H
#define SERVER_BASE_TICKER_H

#include <pthread.h>
#include <stdbool.h>

typedef struct ticker {
    const char *name;
    double interval;
    void (*tick)(void *context);
    void *context;

    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t wake;
    bool started, nudged, stopping;
} ticker;

/* From here on it may be nudged, even before it starts and after it stops. */
void ticker_init(ticker *t, const char *name, double interval, void (*tick)(void *context), void *context);
bool ticker_start(ticker *t);

/* A call of the function will begin after this one. */
void ticker_nudge(ticker *t);

/* Waits for a call in progress. Harmless if it never started. */
void ticker_stop(ticker *t);

#endif
