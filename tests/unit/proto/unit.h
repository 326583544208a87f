/* cmocka, after the headers that it needs, and seeded bits. */
#ifndef TESTS_UNIT_PROTO_UNIT_H
#define TESTS_UNIT_PROTO_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* The high halves of two steps of Knuth's congruential generator. */
static inline uint64_t random_bits(uint64_t *state)
{
    uint64_t first = *state * UINT64_C(6364136223846793005) + 1;
    *state = first * UINT64_C(6364136223846793005) + 1;
    return (first >> 32) << 32 | *state >> 32;
}

#endif
