/* Elementary functions of each value of an array. body.h includes this for each instruction set. */

/* Returns how many lanes are finite and above the subnormals. x - x is NaN for an infinity, and otherwise 0. */
INLINE int normal_lanes(vec x) { return lanes_above(x + (x - x), DBL_MIN); }

/* Returns ln x for any x, with the C library's answers for 0, infinity, NaN and negative values. */
INLINE vec whole_range_log(vec x)
{
    if (normal_lanes(x) == LANES)
        return vector_log(x, 0);
    vec special = choose(MASK(x == 0), splat(-INFINITY), choose(MASK(x > 0), x, splat(NAN)));
    return choose(MASK(x > 0) & MASK(x <= DBL_MAX), subnormal_safe_log(x, 0), special);
}

/* Marks where 1 + d is within a factor of sqrt 2 from 1, which is the range of `twice_atanh`. */
INLINE bits is_small(vec d) { return within(d, -0.29, 0.41); }

/* Returns ln(1 + d), given both d and 1 + d. */
INLINE vec log_near_one(vec d, vec whole)
{
    return choose(is_small(d), twice_atanh(d / (2 + d)), whole_range_log(whole));
}

typedef enum { LOG, EXP, LOG1P, EXPM1 } function_kind;

#ifdef STAGE
/* Writes what `map` would for STAGE values. Returns 0, with nothing written, if a log has an unusual argument. */
INLINE int map_stage(function_kind kind, const double *x, double *out)
{
    begun_log logs[STAGE / LANES];
    begun_exp exps[STAGE / LANES];
    int is_log = kind == LOG || kind == LOG1P, normal = 0;
    UNROLL_BY(2) for (int j = 0; j < STAGE / LANES; j++) {
        vec v = load(x + j * LANES), whole = kind == LOG1P ? 1 + v : v;
        if (is_log)
            logs[j] = begin_log(whole, 0);
        else
            exps[j] = begin_exp(v);
        if (kind == LOG1P) /* where v is small the exponent is 0, so this is `log_near_one` */
            logs[j].s = choose(is_small(v), v / (2 + v), logs[j].s);
        normal += normal_lanes(whole);
    }
    if (is_log && normal < STAGE)
        return 0;
    UNROLL_BY(2) for (int j = 0; j < STAGE / LANES; j++)
        store(out + j * LANES, is_log ? end_log(logs[j]) : end_exp(exps[j], kind == EXPM1));
    return 1;
}
#endif

/* Writes one function of n values. `kind` is a constant in each caller, so its branches compile away. */
INLINE void map(function_kind kind, const double *x, ptrdiff_t n, double *out)
{
    ptrdiff_t i = 0;
#ifdef STAGE
    while (i + STAGE <= n && map_stage(kind, x + i, out + i))
        i += STAGE;
#endif
    for (; i < n; i += LANES) {
        vec v = load_some(x + i, n - i, 1);
        if (kind == LOG || kind == LOG1P)
            v = kind == LOG ? whole_range_log(v) : log_near_one(v, 1 + v);
        else
            v = kind == EXP ? whole_range_exp(v) : whole_range_expm1(v);
        store_some(out + i, n - i, v);
    }
}

static TARGET void log_loop(const double *x, ptrdiff_t n, double *out) { map(LOG, x, n, out); }
static TARGET void exp_loop(const double *x, ptrdiff_t n, double *out) { map(EXP, x, n, out); }
static TARGET void log1p_loop(const double *x, ptrdiff_t n, double *out) { map(LOG1P, x, n, out); }
static TARGET void expm1_loop(const double *x, ptrdiff_t n, double *out) { map(EXPM1, x, n, out); }

#define LOG_FETCH_AHEAD 2048 /* bytes; a rule of thumb */

/* Returns a power of two that moves an extreme unit inwards, so that its inverse and its sums are in range. */
#define INWARD_FACTOR(unit) ((unit) < SMALLEST_SAFE ? 0x1p200 : (unit) > LARGEST_SAFE ? 0x1p-200 : 1)

/* Writes ln(x / unit). Where the ratio leaves the range of normal doubles, it takes the difference of two logs. */
INLINE void log_ratios(int exact_near_one, const double *x, ptrdiff_t n, double unit, double *out)
{
    double factor = INWARD_FACTOR(unit);
    double near = unit * factor;
    double inverse = 1 / near;
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        WF_FETCH((const void *)((uintptr_t)(x + i) + LOG_FETCH_AHEAD));
        vec v = load_some(x + i, n - i, unit), moved = v * factor, ratio = moved * inverse;
        vec result = vector_log(ratio, 0), least = minimum(moved, ratio);
        if (exact_near_one) /* Within a factor of sqrt 2 from the unit, the difference from it is exact. */
            result = choose(within(ratio, 0.71, 1.41), twice_atanh((moved - near) / (moved + near)), result);
        if (lanes_above(least + (ratio - ratio), DBL_MIN) < LANES)
            result = choose(MASK(least + (ratio - ratio) > DBL_MIN), result,
                            whole_range_log(v) - whole_range_log(splat(unit)));
        store_some(out + i, n - i, result);
    }
}

static TARGET void log_ratio_loop(const double *x, ptrdiff_t n, double unit, int exact_near_one, double *out)
{
    if (exact_near_one)
        log_ratios(1, x, n, unit, out);
    else
        log_ratios(0, x, n, unit, out);
}

/* Writes ln(1 - p), and the odds p / (1 - p) if they are wanted. It takes two passes, because one long chain of
 * dependent operations would leave the processor idle. */
static TARGET void complement_loop(const double *log_p, ptrdiff_t n, double *out, double *odds)
{
    vec p[WF_BLOCK / LANES], rest[WF_BLOCK / LANES];
    for (ptrdiff_t i = 0, j = 0; i < n; i += LANES, j++) {
        vec v = load_some(log_p + i, n - i, -1);
        p[j] = whole_range_exp(v);
        rest[j] = 0 - whole_range_expm1(v);
    }
    for (ptrdiff_t i = 0, j = 0; i < n; i += LANES, j++) {
        store_some(out + i, n - i, log_near_one(-p[j], rest[j]));
        if (odds)
            store_some(odds + i, n - i, p[j] / rest[j]);
    }
}

/* Each exp is a long chain of dependent operations, so the two are taken in separate passes. */
static TARGET int weibull_density_loop(const double *t, ptrdiff_t n, double shape, double location, double offset,
                                       double *out)
{
    double v[WF_BLOCK], hazards[WF_BLOCK];
    v[0] = 0; /* If n is 0 nothing else is written to v, and GCC warns of an unwritten array that is passed on. */
    vec zero_unless_odd = splat(0);
    for (ptrdiff_t i = 0; i < n; i += LANES)
        store(v + i, shape * (load_some(t + i, n - i, 0) - location));
    map(EXP, v, n, hazards);
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        vec own = load_some(t + i, n - i, 0);
        zero_unless_odd += own * 0;
        store(v + i, (offset + minimum(load(v + i), splat(DBL_MAX)) - load_some(hazards + i, n - i, 0)) - own);
    }
    map(EXP, v, n, out);
    return lane_sum(zero_unless_odd) == 0;
}

static TARGET void ramp_loop(double first, double step, double factor, ptrdiff_t n, double *out)
{
    static const double places[] = {0, 1, 2, 3, 4, 5, 6, 7};
    vec at = first + step * load(places);
    for (ptrdiff_t i = 0; i < n; i += LANES, at += step * LANES)
        store_some(out + i, n - i, at * factor);
}

#define STRANDS 8 /* vectors in flight, to hide the latency of Horner's rule */

static TARGET void polynomial_loop(const double *c, int count, const double *x, ptrdiff_t n, double *out)
{
    for (ptrdiff_t i = 0; i < n; i += STRANDS * LANES) {
        vec at[STRANDS], sum[STRANDS];
        UNROLL for (int s = 0; s < STRANDS; s++) {
            ptrdiff_t left = n - i - s * LANES;
            at[s] = left > 0 ? load_some(x + i + s * LANES, left, 0) : splat(0);
            sum[s] = splat(c[count - 1]);
        }
        for (int j = count - 2; j >= 0; j--) {
            UNROLL for (int s = 0; s < STRANDS; s++)
                sum[s] = sum[s] * at[s] + c[j];
        }
        UNROLL for (int s = 0; s < STRANDS; s++)
            if (n - i - s * LANES > 0)
                store_some(out + i + s * LANES, n - i - s * LANES, sum[s]);
    }
}
