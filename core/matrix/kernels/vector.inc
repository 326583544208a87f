/* Kernels on vectors of doubles. A reduction keeps several sums in flight, to hide the latency of an addition. */

typedef vdouble reduction_term(vdouble a, vdouble b);

/* The sum of term(a[i], b[i]), where term(0, 0) is 0. */
INLINE double reduce(size_t n, const double *a, const double *b, reduction_term *term)
{
    vdouble sums[4] = {{0}};
    size_t i = 0;
    for (; i + 4 * LANES <= n; i += 4 * LANES)
        for (size_t k = 0; k < 4; k++)
            sums[k] += term(load(a + i + k * LANES), load(b + i + k * LANES));
    for (; i + LANES <= n; i += LANES)
        sums[0] += term(load(a + i), load(b + i));
    sums[1] += term(load_some(a + i, n - i, 0), load_some(b + i, n - i, 0));
    return lane_sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

static inline vdouble product_term(vdouble a, vdouble b)
{
    return a * b;
}

static inline vdouble first_term(vdouble a, vdouble b)
{
    (void)b;
    return a;
}

static inline vdouble magnitude_term(vdouble a, vdouble b)
{
    return larger(a, -b);
}

static inline vdouble distance_term(vdouble a, vdouble b)
{
    return (a - b) * (a - b);
}

static double dot(size_t n, const double *a, const double *b)
{
    return reduce(n, a, b, product_term);
}

static double sum(size_t n, const double *v)
{
    return reduce(n, v, v, first_term);
}

static double sum_abs(size_t n, const double *v)
{
    return reduce(n, v, v, magnitude_term);
}

static double distance_squared(size_t n, const double *a, const double *b)
{
    return reduce(n, a, b, distance_term);
}

/* 0 v is 0 for a finite v and NaN otherwise, so `poison` finds a bad entry without a branch. */
static saddle_range range(size_t n, const double *v)
{
    if (n == 0)
        return (saddle_range){INFINITY, -INFINITY};
    vdouble low = load_some(v + n - n % LANES, n % LANES, v[0]), high = low, poison = 0 * low;
    size_t i = 0;
    for (; i + 2 * LANES <= n; i += 2 * LANES) {
        vdouble a = load(v + i), b = load(v + i + LANES);
        low = smaller(low, smaller(a, b));
        high = larger(high, larger(a, b));
        poison += 0 * a + 0 * b;
    }
    if (i + LANES <= n) {
        low = smaller(low, load(v + i));
        high = larger(high, load(v + i));
        poison += 0 * load(v + i);
    }
    saddle_range found = {low[0], high[0]};
    for (size_t lane = 1; lane < LANES; lane++) {
        found.low = low[lane] < found.low ? low[lane] : found.low;
        found.high = high[lane] > found.high ? high[lane] : found.high;
    }
    return lane_sum(poison) == 0 ? found : (saddle_range){NAN, NAN};
}

static void combine(size_t n, double s, const double *a, double t, const double *b, double shift, double *out)
{
    size_t i = 0;
    for (; i + LANES <= n; i += LANES)
        store(out + i, s * load(a + i) + t * load(b + i) + shift);
    store_some(out + i, n - i, s * load_some(a + i, n - i, 0) + t * load_some(b + i, n - i, 0) + shift);
}

static void halpern(size_t n, double share, const double *restrict image, const double *restrict anchor,
                    double *restrict point)
{
    for (size_t i = 0; i < n; i++)
        point[i] = anchor[i] + share * ((image[i] - point[i]) + (image[i] - anchor[i]));
}

INLINE vdouble clamp_weight(vdouble v, double cap)
{
    return smaller(larger(v, splat(0)), splat(cap));
}

static saddle_clipped clip_sum(size_t n, const double *v, double shift, double cap)
{
    vdouble total = {0}, free = {0};
    for (size_t i = 0; i < n; i += LANES) {
        vdouble weight = (i + LANES <= n ? load(v + i) : load_some(v + i, n - i, -INFINITY)) - shift;
        total += clamp_weight(weight, cap);
        free += choose((weight > 0) & (weight < cap), splat(1), splat(0));
    }
    return (saddle_clipped){lane_sum(total), lane_sum(free)};
}

static void clip(size_t n, const double *v, double shift, double cap, double *out)
{
    size_t i = 0;
    for (; i + LANES <= n; i += LANES)
        store(out + i, clamp_weight(load(v + i) - shift, cap));
    store_some(out + i, n - i, clamp_weight(load_some(v + i, n - i, 0) - shift, cap));
}

static void combine_single(size_t n, double s, const double *a, double t, const double *b, float *restrict out)
{
    for (size_t i = 0; i < n; i++)
        out[i] = (float)(s * a[i] + t * b[i]);
}
