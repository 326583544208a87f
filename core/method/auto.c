#include "core/method/pdhg.h"
#include "core/method/race.h"

static saddle_status run(saddle_game *game)
{
    if (!saddle_operator_has_entries(&game->a))
        return saddle_method_pdhg.run(game);
    return saddle_race_run(game, false);
}

const saddle_method_entry saddle_method_auto = {run, SADDLE_PDHG_VECTORS, saddle_race_wish, false};
