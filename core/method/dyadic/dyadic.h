/* The prox multi-point method for matrix games, of Karmarkar, O'Carroll and Sidford. docs/paper.md maps its parts.
 *
 *   outer.c      the outer loop and its centres, for any monotone operator
 *   search.c     the level alpha of each step
 *   probe.c      one try at a level: the best response, the stable ball and the inner solver's loop
 *   inner.c      Step, and its verdict
 *   composite.c  Step's prox on the known part of A, with newton.c and direct.c
 *   known.c      that known part, made of path.c, the paper's models and Judge, and replies.c, the whole replies */
#ifndef SADDLE_METHOD_DYADIC_DYADIC_H
#define SADDLE_METHOD_DYADIC_DYADIC_H

#include "core/method/dyadic/search.h"

enum {
    /* After 2^(levels - 1) steps every centre moves, and the path starts again. */
    SADDLE_DYADIC_LEVELS = 20
};

/* It points into itself, so it must stay where it was set up. */
typedef struct saddle_dyadic {
    saddle_field field;
    saddle_outer outer;
    saddle_search search;
} saddle_dyadic;

/* Has up to this many centres, and models as large as the arena allows. */
saddle_status saddle_dyadic_init(saddle_dyadic *d, saddle_game *game, unsigned levels);

/* What the outer loop is run with, from the inner solver's w. */
saddle_outer_hooks saddle_dyadic_hooks(saddle_dyadic *d);

#endif
