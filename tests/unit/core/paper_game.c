#include "tests/unit/core/paper_game.h"

static const double SOFT_NU = 0.4, ROUNDING = 1e-12;

void paper_check_at_most(double value, double limit, const char *text, const char *file, int line)
{
    if (value <= limit)
        return;
    print_error("%s is %.17g, which is over %.17g\n", text, value, limit);
    _fail(file, line);
}

void paper_game_init(paper_game *g, paper_kind kind, size_t m, size_t n, uint64_t seed)
{
    static const saddle_kind KINDS[] = {SADDLE_ZERO_SUM, SADDLE_BALL_SIMPLEX, SADDLE_SVM, SADDLE_SVM};
    bool svm = KINDS[kind] == SADDLE_SVM;
    *g = (paper_game){.problem = SADDLE_PROBLEM_INIT, .matrix = {.values = g->values}};
    g->problem.kind = KINDS[kind];
    g->problem.rows = m;
    g->problem.columns = n;
    g->problem.matrix = &g->matrix;
    g->problem.labels = svm ? g->labels : NULL;
    g->problem.nu = kind == PAPER_SOFT_SVM ? SOFT_NU : 0;
    uint64_t state = (seed + 1) * UINT64_C(0x9e3779b97f4a7c15);
    for (size_t i = 0; i < m; i++) {
        g->labels[i] = i % 3 ? -1 : 1;
        for (size_t j = 0; j < n; j++)
            g->values[i * n + j] = 2 * saddle_random_unit(&state) - 1 + (svm && g->labels[i] > 0 ? 0.3 : 0);
    }
}

static double length_of(size_t n, const double *v)
{
    double length = 0;
    for (size_t i = 0; i < n; i++)
        length = hypot(length, v[i]);
    return length;
}

static void check_on_simplex(size_t n, const double *v)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        assert_at_most(0, v[i]);
        sum += v[i];
    }
    assert_near(sum, 1, ROUNDING);
}

static void check_x(const paper_game *g, const double *x)
{
    if (g->problem.kind == SADDLE_ZERO_SUM)
        check_on_simplex(g->problem.columns, x);
    else
        assert_at_most(length_of(g->problem.columns, x), 1 + ROUNDING);
}

static void multiply(const paper_game *g, const double *x, const double *y, double *ax, double *aty)
{
    plain_products(g->problem.rows, g->problem.columns, g->values, x, y, ax, aty);
}

static bool answer(void *context, const double *x, const double *y, double *ax, double *aty)
{
    const paper_game *g = context;
    if (g->oracle.strategies_only && x)
        check_x(g, x);
    if (g->oracle.strategies_only && y && g->problem.kind != SADDLE_SVM)
        check_on_simplex(g->problem.rows, y);
    multiply(g, x, y, ax, aty);
    return true;
}

void paper_game_hide(paper_game *g, bool strategies_only)
{
    g->oracle = (saddle_oracle){answer, g, 0, strategies_only};
    g->problem.oracle = &g->oracle;
    g->problem.matrix = NULL;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double cap_of(const paper_game *g)
{
    return g->problem.nu > 0 ? 1 / (g->problem.nu * (double)g->problem.rows) : 1;
}

/* The least that a class's half of the weight can make of its points' signed scores. */
static double worst_score(const paper_game *g, int label, const double *scores)
{
    double sorted[PAPER_MOST], total = 0, left = 0.5;
    size_t count = 0;
    for (size_t i = 0; i < g->problem.rows; i++)
        if (g->labels[i] == label)
            sorted[count++] = label * scores[i];
    qsort(sorted, count, sizeof *sorted, ascending);
    for (size_t k = 0; k < count; k++) {
        total += fmin(left, cap_of(g)) * sorted[k];
        left -= fmin(left, cap_of(g));
    }
    return total;
}

static double svm_gap(const paper_game *g, const saddle_result *result)
{
    double signed_weights[PAPER_MOST] = {0}, scores[PAPER_MOST] = {0}, between[PAPER_MOST] = {0}, balance = 0;
    for (size_t i = 0; i < g->problem.rows; i++) {
        assert_at_most(result->y[i], cap_of(g) + ROUNDING);
        balance += signed_weights[i] = g->labels[i] * result->y[i];
    }
    assert_near(balance, 0, ROUNDING);
    multiply(g, result->x, signed_weights, scores, between);
    return length_of(g->problem.columns, between) - worst_score(g, 1, scores) - worst_score(g, -1, scores);
}

double paper_game_gap(const paper_game *g, const saddle_result *result)
{
    size_t m = g->problem.rows, n = g->problem.columns;
    check_x(g, result->x);
    check_on_simplex(m, result->y);
    if (g->problem.kind == SADDLE_SVM)
        return svm_gap(g, result);
    double ax[PAPER_MOST] = {0}, aty[PAPER_MOST] = {0};
    multiply(g, result->x, result->y, ax, aty);
    qsort(ax, m, sizeof *ax, ascending);
    qsort(aty, n, sizeof *aty, ascending);
    return ax[m - 1] - (g->problem.kind == SADDLE_ZERO_SUM ? aty[0] : -length_of(n, aty));
}

double paper_game_lipschitz(const paper_game *g)
{
    size_t m = g->problem.rows, n = g->problem.columns;
    double equal[PAPER_MOST] = {0}, mean[PAPER_MOST] = {0}, row[PAPER_MOST], largest = 0;
    saddle_fill(m, 1 / (double)m, equal);
    if (g->problem.kind == SADDLE_SVM)
        multiply(g, NULL, equal, NULL, mean);
    for (size_t i = 0; i < m; i++) {
        for (size_t j = 0; j < n; j++) {
            row[j] = g->values[i * n + j] - mean[j];
            largest = fmax(largest, fabs(row[j]));
        }
        largest = g->problem.kind == SADDLE_ZERO_SUM ? largest : fmax(largest, length_of(n, row));
    }
    return largest;
}

double paper_game_x_range(const paper_game *g)
{
    return g->problem.kind == SADDLE_ZERO_SUM ? log((double)g->problem.columns) : 0.5;
}

double paper_game_y_range(const paper_game *g)
{
    return log((double)g->problem.rows);
}
