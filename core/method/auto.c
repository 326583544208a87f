/* The default method. A matrix in memory goes to race.c. An oracle goes to `subspace`, which has no rate in epsilon and
 * so runs under a schedule: while its gap is g it may have taken 32 + 4 log(m n) (bound / g)^(2/3) matvecs. Once it has
 * taken more, or gives up short of rounding, dyadic-prox has the rest of the solve. docs/methods.md has the argument.
 */
#include "core/method/race.h"

#include <math.h>

enum {
    VECTORS = 18 /* enough for the race and for `subspace` */
};

static const double SCHEDULE = 4;
/* As a share of the entries' size: a gap that dyadic-prox could not lower in any time that a user would wait. */
static const double NEAR_ROUNDING = 1e-9;

static bool has_given_up_early(const saddle_game *game)
{
    double gap = saddle_monitor_gap(&game->monitor);
    return gap > NEAR_ROUNDING * game->a.measure.magnitude + 100 * saddle_operator_allowance(&game->a);
}

static double vector_bytes(double count, double m, double n)
{
    return sizeof(double) * count * (m + n);
}

static saddle_status run_safeguarded(saddle_game *game)
{
    saddle_monitor *monitor = &game->monitor;
    const saddle_arena_block *mark = game->arena.newest;
    double m = (double)game->m, n = (double)game->n;
    if ((double)saddle_arena_room(&game->arena) < vector_bytes(saddle_method_dyadic_prox.vectors, m, n))
        return saddle_method_subspace.run(game);
    monitor->schedule = SCHEDULE * log(m * n + 1);
    saddle_status status = saddle_method_subspace.run(game);
    bool is_behind = monitor->paused;
    monitor->schedule = 0;
    monitor->paused = false;
    if (status != SADDLE_OK || monitor->stopped || !(is_behind || has_given_up_early(game)))
        return status;
    saddle_arena_release(&game->arena, mark);
    saddle_game_record(game, "safeguard_after_matvecs", (double)saddle_source_matvecs(&game->a.source));
    game->method = SADDLE_DYADIC_PROX;
    return saddle_method_dyadic_prox.run(game);
}

static saddle_status run(saddle_game *game)
{
    return saddle_operator_has_entries(&game->a) ? saddle_race_run(game, false) : run_safeguarded(game);
}

static double wish(saddle_shape shape)
{
    if (!shape.is_oracle)
        return saddle_race_wish(shape);
    double safeguard = vector_bytes(saddle_method_dyadic_prox.vectors - VECTORS, shape.m, shape.n);
    return fmax(saddle_method_subspace.wish(shape), safeguard + saddle_method_dyadic_prox.wish(shape));
}

const saddle_method_entry saddle_method_auto = {run, VECTORS, wish, false};
