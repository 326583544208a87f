/* Each classical method's gap stays under the bound of its theory. */
#include "tests/unit/core/paper_game.h"

enum {
    SEEDS = 3,
    ROWS = 30,
    COLUMNS = 20,
    BUDGET = 1500,
};

typedef struct promise {
    double over_t; /* the gap after T iterations is at most this over T */
    uint64_t checked;
} promise;

static void check_progress(void *context, const saddle_progress *progress)
{
    promise *p = context;
    if (progress->iteration == 0)
        return;
    assert_at_most(progress->gap_bound, p->over_t / (double)progress->iteration);
    p->checked++;
}

/* The bound is `factor` L Gamma / T, and an iteration takes up to `cost` matvecs. */
static void check_rate(saddle_method method, bool adaptive, double factor, double cost)
{
    for (int trial = 0; trial < PAPER_KINDS * SEEDS; trial++) {
        paper_game g;
        paper_game_init(&g, trial % PAPER_KINDS, ROWS, COLUMNS, trial);
        promise p = {factor * paper_game_lipschitz(&g) * (paper_game_x_range(&g) + paper_game_y_range(&g)), 0};
        saddle_options options = {.size = sizeof options,
                                  .method = method,
                                  .epsilon = 1e-12,
                                  .max_matvecs = BUDGET,
                                  .adaptive_step = adaptive,
                                  .progress = check_progress,
                                  .context = &p};
        saddle_result *result = NULL;
        assert_int_equal(saddle_solve(&g.problem, &options, &result, NULL), SADDLE_OK);
        assert_true(p.checked >= result->iterations && result->iterations > 0);
        assert_at_most((double)result->matvecs, cost * (double)result->iterations + 8);
        assert_at_most(paper_game_gap(&g, result), p.over_t / (double)result->iterations);
        saddle_result_free(result);
    }
}

static void mirror_prox_keeps_nemirovskis_bound(void **state)
{
    (void)state;
    check_rate(SADDLE_MIRROR_PROX, false, 1, 2);
}

/* It doubles its level only from below L. */
static void an_adaptive_step_at_most_doubles_that_bound(void **state)
{
    (void)state;
    check_rate(SADDLE_MIRROR_PROX, true, 2, 2.2);
}

static void dual_extrapolation_keeps_nesterovs_bound(void **state)
{
    (void)state;
    check_rate(SADDLE_DUAL_EXTRAPOLATION, false, 1, 2);
}

static void the_optimistic_method_keeps_its_bound_at_one_matvec_a_step(void **state)
{
    (void)state;
    check_rate(SADDLE_OPTIMISTIC, false, 1 + M_SQRT2, 1);
}

static uint64_t matvecs_to(const paper_game *g, saddle_method method, bool adaptive, double epsilon)
{
    saddle_options options = {.size = sizeof options, .method = method, .epsilon = epsilon, .adaptive_step = adaptive};
    saddle_result *result = NULL;
    assert_int_equal(saddle_solve(&g->problem, &options, &result, NULL), SADDLE_OK);
    assert_at_most(paper_game_gap(g, result), epsilon);
    uint64_t matvecs = result->matvecs;
    saddle_result_free(result);
    return matvecs;
}

/* Two more matvecs go on the start and the proof. */
static void smoothing_reaches_epsilon_within_nesterovs_count(void **state)
{
    (void)state;
    for (int trial = 0; trial < PAPER_KINDS * SEEDS; trial++) {
        paper_game g;
        paper_game_init(&g, trial % PAPER_KINDS, ROWS, COLUMNS, trial);
        double epsilon = pow(10, -1 - trial % SEEDS);
        double count = 4 * paper_game_lipschitz(&g) * sqrt(paper_game_x_range(&g) * paper_game_y_range(&g)) / epsilon;
        assert_at_most((double)matvecs_to(&g, SADDLE_SMOOTHING, false, epsilon), ceil(count) + 2);
    }
}

static void an_adaptive_step_saves_matvecs(void **state)
{
    (void)state;
    paper_game g;
    paper_game_init(&g, PAPER_SIMPLICES, PAPER_MOST, PAPER_MOST, 0);
    assert_true(2 * matvecs_to(&g, SADDLE_MIRROR_PROX, true, 1e-3) < matvecs_to(&g, SADDLE_MIRROR_PROX, false, 1e-3));
}

/* The first reply shows entries of a fiftieth of their size, as each row and column nearly sums to zero. */
static void a_bound_that_the_first_reply_hides_is_found(void **state)
{
    (void)state;
    const saddle_method methods[] = {SADDLE_MIRROR_PROX, SADDLE_DUAL_EXTRAPOLATION, SADDLE_OPTIMISTIC,
                                     SADDLE_SMOOTHING};
    paper_game g;
    paper_game_init(&g, PAPER_SIMPLICES, 6, 6, 0);
    for (int k = 0; k < 36; k++)
        g.values[k] = g.values[k] / 20 + (k / 6 == k % 6) - ((k / 6 + 1) % 6 == k % 6);
    double most = 8 * paper_game_lipschitz(&g) * (paper_game_x_range(&g) + paper_game_y_range(&g)) / 1e-3;
    paper_game_hide(&g, false);
    for (size_t k = 0; k < COUNT(methods); k++)
        assert_at_most((double)matvecs_to(&g, methods[k], false, 1e-3), most);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mirror_prox_keeps_nemirovskis_bound),
        cmocka_unit_test(an_adaptive_step_at_most_doubles_that_bound),
        cmocka_unit_test(dual_extrapolation_keeps_nesterovs_bound),
        cmocka_unit_test(the_optimistic_method_keeps_its_bound_at_one_matvec_a_step),
        cmocka_unit_test(smoothing_reaches_epsilon_within_nesterovs_count),
        cmocka_unit_test(an_adaptive_step_saves_matvecs),
        cmocka_unit_test(a_bound_that_the_first_reply_hides_is_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
