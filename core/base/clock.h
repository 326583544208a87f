/* Seconds on a clock that never steps back. Only limits and reports read it; no method's choices do. */
#ifndef SADDLE_BASE_CLOCK_H
#define SADDLE_BASE_CLOCK_H

#include <time.h>

static inline double saddle_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
