/* One try at the outer loop's prox step, at one level alpha: the paper's ConstrainedSolve, with the inner solver's
 * loop.
 *
 * A probe succeeds as soon as the outer loop accepts a Step's w. The paper's probe fails if the step would move too far
 * for a stable ball. A venture is a probe on the replies alone, which fails after a fixed number of Steps instead. */
#ifndef SADDLE_METHOD_DYADIC_PROBE_H
#define SADDLE_METHOD_DYADIC_PROBE_H

#include "core/method/dyadic/inner.h"

typedef enum saddle_probe_end {
    SADDLE_PROBE_STOPPED, /* by the monitor */
    SADDLE_PROBE_FAILED,
    SADDLE_PROBE_ACCEPTED, /* the answer is the inner solver's w, and the centres' new place is `response` */
} saddle_probe_end;

typedef struct saddle_probe {
    double alpha;
    bool is_venture;
    double too_far; /* the paper's probe fails on a movement of a few times this */

    double movement; /* V_U of the step, or a guess at it after a failure */
    int steps;
} saddle_probe;

typedef struct saddle_prober {
    saddle_inner inner;
    saddle_region truncated;
    double slack; /* the regret that an accepted step may add */
    saddle_iterate response;
    uint64_t asked; /* the centres whose g is their own, a bit each; the others have that of the answer beside them */
    uint64_t probes, stalls;
} saddle_prober;

/* The game's arena says whether this failed. */
void saddle_prober_init(saddle_prober *prober, saddle_field *field, saddle_outer *outer, size_t terms, size_t replies);

/* Places the stable ball and readies the inner solver, and then returns SADDLE_PROBE_ACCEPTED. The probe may
 * also end here, before its first Step. */
saddle_probe_end saddle_probe_begin(saddle_prober *prober, saddle_probe *probe);

/* The whole probe. */
saddle_probe_end saddle_probe_run(saddle_prober *prober, saddle_probe *probe);

#endif
