/* Reading the caller's problem and options, whose structs may be older and so shorter than ours. */
#ifndef SADDLE_CHECK_H
#define SADDLE_CHECK_H

#include "saddle.h"

typedef struct saddle_input {
    saddle_problem problem;
    saddle_options options;
} saddle_input;

/* Copies both, with zeros for the fields that the caller's header lacks. `options` may be NULL. */
saddle_input saddle_input_read(const saddle_problem *problem, const saddle_options *options);

/* The most threads that the solve may use. */
unsigned saddle_input_threads(const saddle_input *input);

#endif
