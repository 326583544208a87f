#include "core/method/race.h"

static saddle_status run(saddle_game *game)
{
    return saddle_operator_has_entries(&game->a) ? saddle_race_run(game, false) : saddle_method_subspace.run(game);
}

static double wish(saddle_shape shape)
{
    return shape.is_oracle ? saddle_method_subspace.wish(shape) : saddle_race_wish(shape);
}

const saddle_method_entry saddle_method_auto = {run, 17, wish, false};
