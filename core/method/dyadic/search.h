/* The prox multi-point oracle for matrix games: the search for a level alpha, in units of the Lipschitz constant L.
 *
 * A step is taken once the outer loop accepts it, if alpha is at most the floor beta = epsilon^(1/3) or the step is
 * kinetic: V_U(z) >= alpha^2. That bounds the number of steps. The paper's cautious bisection always finds such a level
 * at or above beta.
 *
 * Far lower levels often work, and then each step goes much further. So a step first makes a few ventures, from a level
 * that falls while they succeed with ease. They cost at most a fixed number of matvecs, so the paper's bound stays. */
#ifndef SADDLE_METHOD_DYADIC_SEARCH_H
#define SADDLE_METHOD_DYADIC_SEARCH_H

#include "core/method/dyadic/probe.h"

typedef struct saddle_search {
    saddle_prober prober;
    bool ventures, bisects;
    double beta;
    double venture_lambda; /* alpha |U| for the next step's first venture; 0 before the first step */
    double last_alphas[SADDLE_MAX_CENTRES + 1]; /* what the bisection last found, for each |U| */
    saddle_iterate answer, centre;              /* of the least level that has been accepted in this step */
    uint64_t bisections, kinetic_steps;
} saddle_search;

/* The game's arena says whether this failed. */
void saddle_search_init(saddle_search *search, saddle_field *field, saddle_outer *outer, size_t terms, size_t replies);

/* Sets the floor, the truncation and the tolerances from the monitor's target, which an oracle's replies can move. */
void saddle_search_follow_target(saddle_search *search);

/* Finds the outer loop's next move. Returns whether to go on. */
bool saddle_search_move(saddle_search *search, saddle_move *move);

#endif
