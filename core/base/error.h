/* Filling in a saddle_error. */
#ifndef SADDLE_BASE_ERROR_H
#define SADDLE_BASE_ERROR_H

#include "saddle.h"

/* Returns `status`, so that a caller can fail in one statement. `error` and `field` may be NULL. */
saddle_status saddle_fail(saddle_error *error, saddle_status status, const char *field, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

#endif
