/* The prox multi-point method's public interface, on problems that are no matrix games. */
#include "tests/unit/core/paper_game.h"

#include <string.h>

enum {
    DIMENSION = 3,
    POINTS = 8,
};

static const saddle_set BALL = {SADDLE_SET_BALL, DIMENSION};
static const double OUTSIDE[DIMENSION] = {3, 0, -4}, NEAREST[DIMENSION] = {0.6, 0, -0.8};

/* What the callbacks of the problem "the point of the ball nearest to OUTSIDE" count, and how they misbehave. */
typedef struct script {
    uint64_t applied, proxed, fail_at, spoil_at, cancel_at, choice;
    size_t most_centres;
    double alpha, stretch;
} script;

static bool pull(void *context, const double *z, double *g)
{
    script *s = context;
    s->applied++;
    for (int k = 0; k < DIMENSION; k++)
        g[k] = s->applied == s->spoil_at ? NAN : z[k] - OUTSIDE[k];
    return s->applied != s->fail_at;
}

static bool exact_prox(void *context, const double *const *centres, size_t count, double *z, double *alpha)
{
    script *s = context;
    s->proxed++;
    s->most_centres = count > s->most_centres ? count : s->most_centres;
    *alpha = s->alpha;
    for (int k = 0; k < DIMENSION; k++) {
        z[k] = OUTSIDE[k];
        for (size_t c = 0; c < count; c++)
            z[k] += s->alpha * centres[c][k];
        z[k] /= 1 + s->alpha * (double)count;
    }
    double length = fmax(1, hypot(hypot(z[0], z[1]), z[2]));
    for (int k = 0; k < DIMENSION; k++)
        z[k] *= (1 + s->stretch) / length;
    return s->alpha != 0;
}

static uint64_t fixed_choice(void *context, uint64_t step)
{
    (void)step;
    return ((script *)context)->choice;
}

static bool is_cancelled(void *context)
{
    const script *s = context;
    return s->applied == s->cancel_at;
}

static saddle_multipoint nearest_point(script *s)
{
    return (saddle_multipoint){
        .size = sizeof(saddle_multipoint), .sets = &BALL, .set_count = 1, .apply = pull, .context = s, .epsilon = 1e-9};
}

static saddle_multipoint_result *solved(const saddle_multipoint *problem)
{
    saddle_multipoint_result *result = NULL;
    assert_int_equal(saddle_multipoint_solve(problem, &result, NULL), SADDLE_OK);
    assert_int_equal(result->outcome, SADDLE_SOLVED);
    assert_at_most(result->regret, problem->epsilon);
    return result;
}

static double place(int point, int k)
{
    return 0.7 * sin(1 + 7.0 * point * point + 3.0 * k * (point + 1));
}

static double squared_distance(const double *x, int point)
{
    return pow(x[0] - place(point, 0), 2) + pow(x[1] - place(point, 1), 2) + pow(x[2] - place(point, 2), 2);
}

/* The field of the sum of y_i |x - p_i|^2. */
static bool enclose(void *context, const double *z, double *g)
{
    (void)context;
    memset(g, 0, DIMENSION * sizeof *g);
    for (int i = 0; i < POINTS; i++) {
        for (int k = 0; k < DIMENSION; k++)
            g[k] += 2 * z[DIMENSION + i] * (z[k] - place(i, k));
        g[DIMENSION + i] = -squared_distance(z, i);
    }
    return true;
}

/* The best response to y is the points' mean under y. */
static void the_regret_bounds_the_gap_of_the_least_enclosing_ball(void **state)
{
    (void)state;
    const saddle_set sets[] = {BALL, {SADDLE_SET_SIMPLEX, POINTS}};
    for (unsigned centres = 0; centres < 3; centres++) {
        saddle_multipoint problem = {sizeof problem, sets, 2, enclose, .centres = centres, .epsilon = 1e-5};
        saddle_multipoint_result *result = solved(&problem);
        const double *y = result->z + DIMENSION;
        double mean[DIMENSION] = {0}, upper = 0, lower = 0;
        for (int k = 0; k < POINTS * DIMENSION; k++)
            mean[k % DIMENSION] += y[k / DIMENSION] * place(k / DIMENSION, k % DIMENSION);
        for (int i = 0; i < POINTS; i++) {
            upper = fmax(upper, squared_distance(result->z, i));
            lower += y[i] * squared_distance(mean, i);
        }
        assert_near(upper, lower, result->regret + 1e-14);
        saddle_multipoint_result_free(result);
    }
}

/* The subgradient of |z - 0.3|, which has no Lipschitz constant. */
static bool kink(void *context, const double *z, double *g)
{
    (void)context;
    g[0] = z[0] > 0.3 ? 1 : -1;
    return true;
}

static void the_operator_need_not_be_continuous(void **state)
{
    (void)state;
    saddle_multipoint problem = {sizeof problem, &(saddle_set){SADDLE_SET_BALL, 1}, 1, kink, .epsilon = 1e-2};
    saddle_multipoint_result *result = solved(&problem);
    assert_near(result->z[0], 0.3, result->regret);
    saddle_multipoint_result_free(result);
}

/* With alpha = 50 the steps are short, so there are enough of them for the centres to part. */
static void the_user_may_give_the_prox_oracle_and_choose_the_centres(void **state)
{
    (void)state;
    for (int chosen = 0; chosen < 2; chosen++) {
        script s = {.alpha = 50, .choice = 0x15};
        saddle_multipoint problem = nearest_point(&s);
        problem.prox = exact_prox;
        problem.choose = chosen ? fixed_choice : NULL;
        problem.centres = 4;
        saddle_multipoint_result *result = solved(&problem);
        for (int k = 0; k < DIMENSION; k++)
            assert_near(result->z[k], NEAREST[k], 1e-4);
        assert_int_equal(s.most_centres, chosen ? 2 : 4);
        assert_int_equal(result->evaluations, s.proxed + 1);
        assert_true(result->movement > 0 && result->movement <= 4 * 0.5);
        saddle_multipoint_result_free(result);
    }
}

static void expect_end(const saddle_multipoint *problem, saddle_status status, saddle_outcome outcome,
                       const char *field)
{
    saddle_multipoint_result *result = NULL;
    saddle_error error = {0};
    assert_int_equal(saddle_multipoint_solve(problem, &result, &error), status);
    assert_int_equal(result->outcome, outcome);
    assert_int_equal(result->evaluations, ((script *)problem->context)->applied);
    assert_at_most(hypot(hypot(result->z[0], result->z[1]), result->z[2]), 1 + 1e-12);
    if (field)
        assert_string_equal(error.field, field);
    saddle_multipoint_result_free(result);
}

static void a_run_that_is_cut_short_keeps_its_best_point(void **state)
{
    (void)state;
    script s = {.fail_at = 2};
    saddle_multipoint problem = nearest_point(&s);
    expect_end(&problem, SADDLE_ERROR_ORACLE, SADDLE_INTERRUPTED, "apply");
    s = (script){.spoil_at = 1};
    expect_end(&problem, SADDLE_ERROR_ORACLE_BAD_REPLY, SADDLE_INTERRUPTED, "apply");
    s = (script){.cancel_at = 2};
    problem.cancelled = is_cancelled;
    expect_end(&problem, SADDLE_OK, SADDLE_CANCELLED, NULL);
    s = (script){0};
    problem.max_evaluations = 2;
    expect_end(&problem, SADDLE_OK, SADDLE_MATVEC_LIMIT, NULL);
}

static void a_faulty_callback_is_named(void **state)
{
    (void)state;
    script s = {.alpha = 0};
    saddle_multipoint problem = nearest_point(&s);
    problem.prox = exact_prox;
    expect_end(&problem, SADDLE_ERROR_ORACLE, SADDLE_INTERRUPTED, "prox");
    s = (script){.alpha = -0.5};
    expect_end(&problem, SADDLE_ERROR_ORACLE_BAD_REPLY, SADDLE_INTERRUPTED, "prox");
    s = (script){.alpha = 1, .stretch = 0.01};
    expect_end(&problem, SADDLE_ERROR_ORACLE_BAD_REPLY, SADDLE_INTERRUPTED, "prox");
    s = (script){.alpha = 1, .choice = UINT64_C(1) << 40};
    problem.choose = fixed_choice;
    expect_end(&problem, SADDLE_ERROR_INVALID, SADDLE_INTERRUPTED, "choose");
}

static void a_bad_problem_is_refused(void **state)
{
    (void)state;
    const size_t size = sizeof(saddle_multipoint);
    const struct {
        saddle_multipoint problem;
        const char *field;
    } cases[] = {
        {{size, &BALL, 1, NULL, .epsilon = 1}, "apply"},
        {{size, &BALL, 1, pull, .epsilon = 0}, "epsilon"},
        {{size, &BALL, 1, pull, .epsilon = NAN}, "epsilon"},
        {{size, &BALL, 1, pull, .epsilon = 1, .centres = SADDLE_MAX_CENTRES + 1}, "centres"},
        {{size, NULL, 1, pull, .epsilon = 1}, "sets"},
        {{size, &(saddle_set){SADDLE_SET_SIMPLEX, 0}, 1, pull, .epsilon = 1}, "sets"},
        {{size, &(saddle_set){7, 2}, 1, pull, .epsilon = 1}, "sets"},
    };
    saddle_multipoint_result *result = NULL;
    for (size_t k = 0; k < COUNT(cases); k++) {
        saddle_error error = {0};
        assert_int_equal(saddle_multipoint_solve(&cases[k].problem, &result, &error), SADDLE_ERROR_INVALID);
        assert_null(result);
        assert_string_equal(error.field, cases[k].field);
    }
    assert_int_equal(saddle_multipoint_solve(NULL, &result, NULL), SADDLE_ERROR_INVALID);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_regret_bounds_the_gap_of_the_least_enclosing_ball),
        cmocka_unit_test(the_operator_need_not_be_continuous),
        cmocka_unit_test(the_user_may_give_the_prox_oracle_and_choose_the_centres),
        cmocka_unit_test(a_run_that_is_cut_short_keeps_its_best_point),
        cmocka_unit_test(a_faulty_callback_is_named),
        cmocka_unit_test(a_bad_problem_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
