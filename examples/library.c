/* libsaddle without the daemon: a matrix in memory, and then a game that is known only by its products.
 *
 *     cc library.c $(pkg-config --cflags --libs saddle) && ./a.out */
#include <saddle.h>
#include <stdio.h>

enum {
    BOXES = 20
};

/* A seeker opens one box, and a hider picks one. A find in box i is worth i + 1, so the matrix is diagonal. */
static bool hide_and_seek(void *context, const double *x, const double *y, double *ax, double *aty)
{
    (void)context;
    for (int i = 0; i < BOXES; i++) {
        if (x)
            ax[i] = (i + 1) * x[i];
        if (y)
            aty[i] = (i + 1) * y[i];
    }
    return true;
}

static bool solve_and_print(const char *name, const saddle_problem *problem, double epsilon)
{
    saddle_options options = SADDLE_OPTIONS_INIT;
    options.epsilon = epsilon;
    saddle_result *result = NULL;
    saddle_error error;
    bool ok = saddle_solve(problem, &options, &result, &error) == SADDLE_OK;
    if (ok) {
        printf("%s: %s, with a value from %.9f to %.9f\n", name, saddle_outcome_name(result->outcome),
               result->lower_bound, result->upper_bound);
        printf("  the first row has weight %.4f, and the first column %.4f\n", result->y[0], result->x[0]);
    } else {
        fprintf(stderr, "%s: %s\n", name, error.message);
    }
    saddle_result_free(result); /* a solve that fails part-way has a result too */
    return ok;
}

int main(void)
{
    saddle_blas_use_one_thread();

    const double payoffs[] = {3, -1, -2, 1}; /* row after row */
    const saddle_matrix matrix = {.values = payoffs};
    saddle_problem small = SADDLE_PROBLEM_INIT;
    small.rows = small.columns = 2;
    small.matrix = &matrix;

    const saddle_oracle oracle = {.apply = hide_and_seek};
    saddle_problem large = SADDLE_PROBLEM_INIT;
    large.rows = large.columns = BOXES;
    large.oracle = &oracle;

    return solve_and_print("two by two", &small, 1e-9) && solve_and_print("hide and seek", &large, 1e-6) ? 0 : 1;
}
