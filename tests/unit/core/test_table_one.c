/* What every method of the paper's Table 1 must do, through the public interface. */
#include "tests/unit/core/paper_game.h"

typedef struct variant {
    saddle_method method;
    bool adaptive_step;
    unsigned parts_left_out;
    double relative_epsilon;
} variant;

static const variant VARIANTS[] = {
    {SADDLE_DYADIC_PROX, false, 0, 1e-7},
    {SADDLE_DYADIC_PROX, false, SADDLE_PART_VENTURES, 1e-2},
    {SADDLE_DYADIC_PROX, false, SADDLE_PART_REPLIES, 1e-2},
    {SADDLE_DYADIC_PROX, false, SADDLE_PART_REPLIES | SADDLE_PART_JUDGE, 1e-2},
    {SADDLE_DYADIC_PROX, false, SADDLE_PART_REPLIES | SADDLE_PART_SEARCH, 1e-2},
    {SADDLE_PROX_POINT, false, 0, 1e-5},
    {SADDLE_MIRROR_PROX, false, 0, 1e-2},
    {SADDLE_MIRROR_PROX, true, 0, 1e-2},
    {SADDLE_OPTIMISTIC, false, 0, 1e-2},
    {SADDLE_DUAL_EXTRAPOLATION, false, 0, 1e-2},
    {SADDLE_SMOOTHING, false, 0, 1e-2},
};

/* Runs a check for each variant on each kind of game. */
static void for_all(size_t m, size_t n, void (*check)(paper_game *g, saddle_options *options))
{
    for (size_t v = 0; v < COUNT(VARIANTS); v++) {
        for (int kind = 0; kind < (m > 1 ? PAPER_KINDS : PAPER_SVM); kind++) {
            paper_game g;
            paper_game_init(&g, kind, m, n, v);
            saddle_options options = {.size = sizeof options,
                                      .method = VARIANTS[v].method,
                                      .relative_epsilon = VARIANTS[v].relative_epsilon,
                                      .adaptive_step = VARIANTS[v].adaptive_step,
                                      .parts_left_out = VARIANTS[v].parts_left_out,
                                      .max_matvecs = 100000};
            check(&g, &options);
        }
    }
}

/* Gives the matvecs. */
static uint64_t expect(const paper_game *g, const saddle_options *options, saddle_outcome outcome)
{
    saddle_result *result = NULL;
    assert_int_equal(saddle_solve(&g->problem, options, &result, NULL), SADDLE_OK);
    assert_int_equal(result->outcome, outcome);
    assert_int_equal(result->method, options->method);
    double gap = paper_game_gap(g, result), rounding = 1e-12 * paper_game_lipschitz(g);
    assert_at_most(gap, result->gap + rounding);
    assert_true(outcome != SADDLE_SOLVED || gap <= result->epsilon + rounding);
    uint64_t matvecs = result->matvecs;
    saddle_result_free(result);
    return matvecs;
}

static void solve_from_each_source(paper_game *g, saddle_options *options)
{
    expect(g, options, SADDLE_SOLVED);
    paper_game_hide(g, false);
    expect(g, options, SADDLE_SOLVED);
    paper_game_hide(g, true);
    expect(g, options, SADDLE_SOLVED);
}

static void matrices_and_oracles_are_solved(void **state)
{
    (void)state;
    for_all(14, 11, solve_from_each_source);
}

static void a_player_may_have_one_strategy(void **state)
{
    (void)state;
    for_all(1, 5, solve_from_each_source);
    for_all(5, 1, solve_from_each_source);
    for_all(1, 1, solve_from_each_source);
}

static void scale_by(paper_game *g, int exponent)
{
    for (size_t k = 0; k < g->problem.rows * g->problem.columns; k++)
        g->values[k] = ldexp(g->values[k], exponent);
}

static void solve_at_each_scale(paper_game *g, saddle_options *options)
{
    uint64_t matvecs = expect(g, options, SADDLE_SOLVED);
    scale_by(g, 700);
    assert_int_equal(expect(g, options, SADDLE_SOLVED), matvecs);
    scale_by(g, -1400);
    assert_int_equal(expect(g, options, SADDLE_SOLVED), matvecs);
}

static void the_scale_changes_nothing(void **state)
{
    (void)state;
    for_all(9, 7, solve_at_each_scale);
}

static void solve_in_least_memory(paper_game *g, saddle_options *options)
{
    options->relative_epsilon = 1e-2;
    options->memory_limit = saddle_memory_minimum(&g->problem, g->problem.rows * g->problem.columns, options);
    expect(g, options, SADDLE_SOLVED);
}

static void the_least_memory_is_enough(void **state)
{
    (void)state;
    for_all(PAPER_MOST, PAPER_MOST, solve_in_least_memory);
}

static bool count_down(void *context)
{
    return --*(int *)context < 0;
}

static void stop_early(paper_game *g, saddle_options *options)
{
    options->relative_epsilon = 1e-12;
    for (options->max_matvecs = 1; options->max_matvecs < 10; options->max_matvecs++)
        assert_true(expect(g, options, SADDLE_MATVEC_LIMIT) <= options->max_matvecs);
    options->max_matvecs = 0;
    options->cancelled = count_down;
    for (int polls = 0; polls < 40; polls += 3) {
        int left = polls;
        options->context = &left;
        expect(g, options, SADDLE_CANCELLED);
        assert_int_equal(left, -1);
    }
}

static void a_budget_or_a_cancellation_ends_it_anywhere(void **state)
{
    (void)state;
    for_all(24, 20, stop_early);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matrices_and_oracles_are_solved),
        cmocka_unit_test(a_player_may_have_one_strategy),
        cmocka_unit_test(the_scale_changes_nothing),
        cmocka_unit_test(the_least_memory_is_enough),
        cmocka_unit_test(a_budget_or_a_cancellation_ends_it_anywhere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
