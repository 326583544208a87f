/* A dense game that can be solved from memory or through an oracle, with each answer's proof recomputed. */
#ifndef SADDLE_TESTS_TRIAL_H
#define SADDLE_TESTS_TRIAL_H

#include "tests/unit/core/sample.h"

typedef struct trial trial;
struct trial {
    double *entries;
    saddle_matrix matrix;
    saddle_oracle oracle;
    saddle_problem problem;
    saddle_options options;
    saddle_result *result;
    saddle_error error;

    /* Sees each exchange with the oracle, and may spoil the reply or fail it. */
    bool (*meddle)(trial *t, const double *x, const double *y, double *ax, double *aty);
    uint64_t calls, seed;
};

static inline bool trial_answer(void *context, const double *x, const double *y, double *ax, double *aty)
{
    trial *t = context;
    t->calls++;
    saddle_matrix_apply(&t->matrix, t->problem.rows, t->problem.columns, x, y, ax, aty);
    return !t->meddle || t->meddle(t, x, y, ax, aty);
}

/* A random matrix. The trial points into itself. */
static inline void trial_open(trial *t, saddle_kind kind, size_t m, size_t n, bool through_oracle)
{
    *t = (trial){.entries = sample_vector(m * n, m + n), .oracle = {.apply = trial_answer, .context = t}};
    t->matrix.values = t->entries;
    t->problem = (saddle_problem){.size = sizeof t->problem, .kind = kind, .rows = m, .columns = n};
    t->problem.matrix = through_oracle ? NULL : &t->matrix;
    t->problem.oracle = through_oracle ? &t->oracle : NULL;
    t->options = (saddle_options){.size = sizeof t->options, .threads = 1, .context = t};
    for (size_t i = 0; kind == SADDLE_BALL_SIMPLEX && i < m; i++)
        t->entries[i * n] = fabs(t->entries[i * n]); /* so that there is a margin */
}

static inline void trial_close(trial *t)
{
    saddle_result_free(t->result);
    free(t->entries);
}

static inline saddle_status trial_run(trial *t)
{
    saddle_result_free(t->result);
    t->calls = 0;
    return saddle_solve(&t->problem, &t->options, &t->result, &t->error);
}

static inline void assert_on_simplex(size_t n, const double *p)
{
    assert_true(saddle_range_of(n, p).low >= 0);
    assert_near(saddle_sum(n, p), 1, 1e-13);
}

/* Checks that the strategies prove at least the bounds that were returned, and gives their true gap. */
static inline double trial_gap(const trial *t)
{
    const saddle_result *r = t->result;
    size_t m = t->problem.rows, n = t->problem.columns;
    bool ball = t->problem.kind != SADDLE_ZERO_SUM;
    double *ax = sample_zeros(m, sizeof *ax), *aty = sample_zeros(n, sizeof *aty);
    plain_products(m, n, t->entries, r->x, r->y, ax, aty);
    double upper = saddle_range_of(m, ax).high, lower = ball ? -saddle_norm(n, aty) : saddle_range_of(n, aty).low;
    double rounding = 1e-13 * saddle_max_abs(m * n, t->entries);
    free(ax);
    free(aty);
    assert_on_simplex(m, r->y);
    if (ball)
        assert_true(saddle_norm(n, r->x) <= 1 + 1e-13);
    else
        assert_on_simplex(n, r->x);
    assert_true(r->lower_bound <= lower + rounding && upper - rounding <= r->upper_bound);
    assert_true(r->outcome != SADDLE_SOLVED || (r->gap <= r->epsilon && upper - lower <= r->epsilon + rounding));
    return upper - lower;
}

static inline double trial_end_with(trial *t, saddle_outcome outcome)
{
    assert_int_equal(trial_run(t), SADDLE_OK);
    assert_string_equal(saddle_outcome_name(t->result->outcome), saddle_outcome_name(outcome));
    return trial_gap(t);
}

/* NaN if the result has none of that name. */
static inline double trial_statistic(const trial *t, const char *name)
{
    for (size_t i = 0; i < t->result->statistic_count; i++)
        if (strcmp(t->result->statistics[i].name, name) == 0)
            return t->result->statistics[i].value;
    return NAN;
}

#endif
