/* Elementary functions of each value of an array. body.h includes this for each instruction set. */

INLINE vec whole_range_log(vec x)
{
    if (lanes_above(x + (x - x), DBL_MIN) == LANES) /* normal and finite */
        return vector_log(x, 0);
    vec special = choose(MASK(x == 0), splat(-INFINITY), choose(MASK(x > 0), x, splat(NAN)));
    return choose(MASK(x > 0) & MASK(x <= DBL_MAX), subnormal_safe_log(x, 0), special);
}

INLINE bits within(vec x, double low, double high) { return MASK(x > low) & MASK(x < high); }

/* ln(1 + d), given both d and 1 + d. */
INLINE vec log_near_one(vec d, vec whole)
{
    return choose(within(d, -0.29, 0.41), twice_atanh(d / (2 + d)), whole_range_log(whole));
}

/* e^x - 1, given e^x. */
INLINE vec exp_near_one(vec x, vec whole)
{
    static const double series[] = {1 / 2., 1 / 6., 1 / 24., 1 / 120., 1 / 720., 1 / 5040., 1 / 40320., 1 / 362880.,
                                    1 / 3628800., 1 / 39916800., 1 / 479001600., 1 / 6227020800.};
    return choose(within(x, -0.35, 0.35), x * x * polynomial(x, series, 12) + x, whole - 1);
}

typedef enum { LOG, EXP, LOG1P, EXPM1 } function_kind;

INLINE void map(function_kind kind, const double *x, ptrdiff_t n, double *out)
{
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        vec v = load_some(x + i, n - i, 1);
        if (kind == LOG || kind == LOG1P)
            v = kind == LOG ? whole_range_log(v) : log_near_one(v, 1 + v);
        else
            v = kind == EXP ? whole_range_exp(v) : exp_near_one(v, whole_range_exp(v));
        store_some(out + i, n - i, v);
    }
}

static TARGET void log_loop(const double *x, ptrdiff_t n, double *out) { map(LOG, x, n, out); }
static TARGET void exp_loop(const double *x, ptrdiff_t n, double *out) { map(EXP, x, n, out); }
static TARGET void log1p_loop(const double *x, ptrdiff_t n, double *out) { map(LOG1P, x, n, out); }
static TARGET void expm1_loop(const double *x, ptrdiff_t n, double *out) { map(EXPM1, x, n, out); }

INLINE void log_ratios(int exact_near_one, const double *x, ptrdiff_t n, double unit, double *out)
{
    /* An extreme unit is moved inwards, so that its inverse and its sums are in range. */
    double factor = unit < 1e-290 ? 0x1p200 : unit > 1e290 ? 0x1p-200 : 1, near = unit * factor, inverse = 1 / near;
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        WF_FETCH((const void *)((uintptr_t)(x + i) + 2048));
        vec v = load_some(x + i, n - i, unit), moved = v * factor, ratio = moved * inverse;
        vec result = vector_log(ratio, 0), least = minimum(moved, ratio);
        if (exact_near_one)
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

/* In two passes, because one long chain of dependent operations would leave the processor idle. */
static TARGET void complement_loop(const double *log_p, ptrdiff_t n, double *out, double *odds)
{
    vec p[WF_BLOCK / LANES], rest[WF_BLOCK / LANES];
    for (ptrdiff_t i = 0, j = 0; i < n; i += LANES, j++) {
        vec v = load_some(log_p + i, n - i, -1);
        p[j] = whole_range_exp(v);
        rest[j] = 0 - exp_near_one(v, p[j]);
    }
    for (ptrdiff_t i = 0, j = 0; i < n; i += LANES, j++) {
        store_some(out + i, n - i, log_near_one(-p[j], rest[j]));
        if (odds)
            store_some(odds + i, n - i, p[j] / rest[j]);
    }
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
