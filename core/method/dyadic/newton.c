#include "core/method/dyadic/newton.h"

enum {
    MOST_GRADIENT_STEPS = 2000
};

void saddle_newton_init(saddle_newton *newton, saddle_known *known)
{
    const saddle_field *field = known->replies->field;
    saddle_arena *arena = &field->game->arena;
    *newton = (saddle_newton){.known = known, .field = field};
    newton->direction = saddle_arena_doubles(arena, field->setup.size);
    newton->bent = saddle_arena_doubles(arena, field->setup.size);
    newton->curved = saddle_arena_doubles(arena, field->setup.size);
    newton->remainder = saddle_arena_doubles(arena, field->game->n);
    newton->search = saddle_arena_doubles(arena, field->game->n);
}

/* A constant added to a block's logarithms changes nothing. This picks the one that leaves the block's mass as it is.
 */
static void take_off_means(const saddle_domain *set, const double *slopes, double *v)
{
    for (size_t b = 0; b < set->blocks; b++) {
        size_t n = saddle_domain_block_size(set, b), at = set->starts[b];
        double total = saddle_sum(n, slopes + at);
        if (total > 0)
            saddle_affine(n, 1, v + at, -saddle_dot(n, slopes + at, v + at) / total, v + at);
    }
}

/* The tangent of exp would take a weight below zero, or past a limit. So where the residual is longer than the room
 * that a logarithm has, its slope becomes that of a chord, as a slack's does in an interior-point method. */
static void linearise_simplices(const saddle_domain *set, size_t at, const saddle_region *region, saddle_guess *guess)
{
    double ceiling = fmin(log(set->cap), 1);
    for (size_t i = at; i < at + set->size; i++) {
        guess->residual[i] += guess->theta[i] - guess->w.image[i];
        guess->theta[i] = guess->w.image[i];
        guess->slopes[i] += 1e-9 * guess->w.z[i]; /* for a block whose every weight is at a limit */
    }
    take_off_means(set, guess->slopes + at, guess->residual + at);
    for (size_t i = at; i < at + set->size; i++) {
        double below = guess->theta[i] - fmax(region->floor, region->around[i] - region->radius);
        double above = fmin(ceiling, region->around[i] + region->radius) - guess->theta[i];
        double room = guess->residual[i] < 0 ? fmin(1, below) : above, wanted = fabs(guess->residual[i]);
        guess->slopes[i] = guess->w.z[i] * (wanted > room ? room / wanted : 1);
    }
}

void saddle_newton_linearise(const saddle_field *field, const saddle_region *region, saddle_guess *guess)
{
    for (int side = 0; side < SADDLE_SIDES; side++)
        if (!saddle_domain_is_ball(&field->sets[side]))
            linearise_simplices(&field->sets[side], field->at[side], region, guess);
}

/* Leaves J v in this side of `bent`, and returns <v, J v>. */
static double bend(saddle_newton *newton, int side, const double *v)
{
    const saddle_domain *set = &newton->field->sets[side];
    size_t at = newton->field->at[side];
    saddle_mirror_derivative(set, newton->at->w.z + at, newton->at->slopes + at, v, newton->bent + at);
    return saddle_dot(set->size, v, newton->bent + at);
}

/* Leaves S v in the other side of `curved`, and returns <v, J v>. */
static double cross(saddle_newton *newton, int side, const double *v)
{
    const saddle_field *field = newton->field;
    double squared = bend(newton, side, v), *out = newton->curved + field->at[1 - side];
    saddle_known_apply(newton->known, side, newton->bent + field->at[side], out);
    saddle_affine(field->sets[1 - side].size, 1 / newton->weight, out, 0, out);
    take_off_means(&field->sets[1 - side], newton->at->slopes + field->at[1 - side], out);
    return squared;
}

/* Roughly the most that a unit of weight on one entry comes back to it through S S. */
static double stiffness(const saddle_newton *newton)
{
    return pow(saddle_field_bound(newton->field) / newton->weight, 2);
}

/* Returns the new remainder's squared norm. */
static double take_gradient_step(saddle_newton *newton, double error)
{
    size_t n = newton->field->game->n, m = newton->field->game->m;
    double curvature = cross(newton, SADDLE_X, newton->search);
    curvature += cross(newton, SADDLE_Y, newton->curved + n);
    if (!(curvature > 0))
        return 0;
    double length = error / curvature;
    saddle_combine(n, 1, newton->direction, length, newton->search, newton->direction);
    saddle_combine(m, 1, newton->direction + n, -length, newton->curved + n, newton->direction + n);
    saddle_combine(n, 1, newton->search, -1, newton->curved, newton->curved);
    saddle_combine(n, 1, newton->remainder, -length, newton->curved, newton->remainder);
    double left = bend(newton, SADDLE_X, newton->remainder);
    saddle_combine(n, 1, newton->remainder, left / error, newton->search, newton->search);
    return left;
}

/* J hardly sees an entry of small weight, so conjugate gradients leave its equation unsolved. But such an entry hardly
 * affects the others either, and it can be solved alone. */
static void settle_light_entries(saddle_newton *newton)
{
    double feedback = stiffness(newton);
    for (size_t i = 0; i < newton->field->game->n; i++)
        newton->direction[i] += newton->remainder[i] / (1 + feedback * newton->at->slopes[i]);
}

bool saddle_newton_find_direction(saddle_newton *newton, const saddle_guess *at, double weight, double enough)
{
    saddle_game *game = newton->field->game;
    size_t n = game->n;
    newton->at = at;
    newton->weight = weight;
    saddle_fill(n, 0, newton->direction);
    saddle_copy(game->m, at->residual + n, newton->direction + n);
    take_off_means(&game->y, at->slopes + n, newton->direction + n);
    cross(newton, SADDLE_Y, at->residual + n);
    saddle_combine(n, 1, at->residual, -1, newton->curved, newton->remainder);
    take_off_means(&game->x, at->slopes, newton->remainder);
    saddle_copy(n, newton->remainder, newton->search);
    double error = bend(newton, SADDLE_X, newton->remainder), goal = fmin(enough, error / 4);
    for (int step = 0; step < MOST_GRADIENT_STEPS && error > goal; step++) {
        error = take_gradient_step(newton, error);
        if (!saddle_monitor_poll(&game->monitor))
            return false;
    }
    settle_light_entries(newton);
    return true;
}

/* The other side has counted on a change in the weight of slope times d, and exp would overshoot that. So a weight that
 * matters makes just that change, and only one too light to be felt takes the whole of d in its logarithm. */
static double step_in_logarithm(double d, double weight, double slope, double feedback)
{
    double share = slope / weight;
    if (d < 0 && (share >= 1 || d * share <= -1))
        return d;
    double linear = log1p(d * (share + 1 / (feedback * weight)));
    return d > 0 ? fmin(d, linear) : fmax(d, linear);
}

void saddle_newton_move(const saddle_newton *newton, double length, double *theta)
{
    const saddle_field *field = newton->field;
    const saddle_guess *at = newton->at;
    double feedback = stiffness(newton);
    for (int side = 0; side < SADDLE_SIDES; side++) {
        bool ball = saddle_domain_is_ball(&field->sets[side]);
        for (size_t i = field->at[side]; i < field->at[side] + field->sets[side].size; i++) {
            double d = length * newton->direction[i];
            theta[i] = at->theta[i] + (ball ? d : step_in_logarithm(d, at->w.z[i], at->slopes[i], feedback));
        }
    }
}
