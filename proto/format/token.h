/* Numbers that stand between spaces, as Matrix Market, Gambit and LIBSVM write them. */
#ifndef PROTO_FORMAT_TOKEN_H
#define PROTO_FORMAT_TOKEN_H

#include "proto/format/reading.h"

/* Reads a finite number that white space, the end or one of `stops` follows, and moves *at past it. With `fractions`
 * it may be one number over another. */
bool proto_read_token(proto_reading *reading, const char **at, const char *stops, bool fractions, double *value);

/* A 400 that says what stands at `at`, and what should. */
bool proto_fail_expected(proto_reading *reading, const char *at, const char *expected);

#endif
