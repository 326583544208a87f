/* The smallest circle about some points, by the prox multi-point method. It is the saddle point of
 *
 *     f(x, y) = the sum of y_i |x - p_i|^2,    x in the unit ball, y on the simplex,
 *
 * which is convex in x and linear in y, but is no matrix game.
 *
 *     cc enclosing_ball.c $(pkg-config --cflags --libs saddle) -lm && ./a.out */
#include <math.h>
#include <saddle.h>
#include <stdio.h>

enum {
    PLANE = 2,
    POINTS = 6
};

static const double PLACES[POINTS][PLANE] = {{0.6, 0.1}, {-0.2, 0.5}, {-0.2, -0.3}, {0.1, 0.2}, {0.3, -0.1}, {0, 0}};

static double squared_distance(const double *x, const double *place)
{
    return (x[0] - place[0]) * (x[0] - place[0]) + (x[1] - place[1]) * (x[1] - place[1]);
}

/* g = (df/dx, -df/dy) at z = (x, y). */
static bool field(void *context, const double *z, double *g)
{
    (void)context;
    const double *x = z, *y = z + PLANE;
    g[0] = g[1] = 0;
    for (int i = 0; i < POINTS; i++) {
        for (int k = 0; k < PLANE; k++)
            g[k] += 2 * y[i] * (x[k] - PLACES[i][k]);
        g[PLANE + i] = -squared_distance(x, PLACES[i]);
    }
    return true;
}

int main(void)
{
    const saddle_set sets[] = {{SADDLE_SET_BALL, PLANE}, {SADDLE_SET_SIMPLEX, POINTS}};
    saddle_multipoint problem = SADDLE_MULTIPOINT_INIT;
    problem.sets = sets;
    problem.set_count = 2;
    problem.apply = field;
    problem.epsilon = 1e-8;

    saddle_multipoint_result *result = NULL;
    saddle_error error;
    if (saddle_multipoint_solve(&problem, &result, &error) != SADDLE_OK) {
        fprintf(stderr, "%s\n", error.message);
        saddle_multipoint_result_free(result);
        return 1;
    }
    double squared_radius = 0;
    for (int i = 0; i < POINTS; i++)
        squared_radius = fmax(squared_radius, squared_distance(result->z, PLACES[i]));
    printf("centre (%.4f, %.4f), radius %.4f\n", result->z[0], result->z[1], sqrt(squared_radius));
    printf("%s: gap at most %.1e after %llu evaluations\n", saddle_outcome_name(result->outcome), result->regret,
           (unsigned long long)result->evaluations);
    saddle_multipoint_result_free(result);
    return 0;
}
