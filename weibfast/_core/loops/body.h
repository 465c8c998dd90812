/* The loops of loops.h, written once and compiled for each instruction set. */

#define STRETCH 512 /* values between two looks for bad input */

INLINE ptrdiff_t first_half(ptrdiff_t n) { return n / (2 * LANES) * LANES; }

INLINE vec load_some(const double *from, ptrdiff_t left, double padding)
{
    return left >= LANES ? load(from) : load_first(from, left, padding);
}

INLINE void store_some(double *to, ptrdiff_t left, vec v)
{
    if (left >= LANES)
        store(to, v);
    else
        store_first(to, left, v);
}

INLINE vec first_weights(const double *weights, ptrdiff_t count)
{
    static const double ones[] = {1, 1, 1, 1, 1, 1, 1, 1};
    return load_first(weights ? weights : ones, count, 0);
}

INLINE vec subnormal_safe_log(vec x, double exponent)
{
    if (LOG_TAKES_SUBNORMALS)
        return vector_log(x, exponent);
    return choose(MASK(x < DBL_MIN), vector_log(x * 0x1p54, exponent + 54), vector_log(x, exponent));
}

#include "elementary.h"

typedef struct {
    vec weight, sum, squares, low, high;
} scan_lanes;

INLINE void scan_log(scan_lanes *s, vec l, vec w, double *to)
{
    store(to, l);
    s->weight += w;
    s->sum += w * l;
    s->squares += w * l * l;
}

INLINE void scan_value(scan_lanes *s, vec x)
{
    s->low = minimum(s->low, x);
    s->high = maximum(s->high, x);
    if (!LOG_TAKES_SUBNORMALS) /* that log turns NaN into a number, so carry it along here */
        s->sum += x - x;
}

INLINE void scan_step(scan_lanes *s, vec x, vec w, int subnormals, double exponent, double *to)
{
    scan_log(s, subnormals ? subnormal_safe_log(x, exponent) : vector_log(x, exponent), w, to);
    scan_value(s, x);
}

/* The values are `floats` unless that is NULL. */
INLINE int scan_block(const double *x, const float *floats, const double *weights, ptrdiff_t n, double calm,
                      int subnormals, double exponent, double *logs, wf_scan *out)
{
    double rest[LANES] = {0}, first = floats ? floats[0] : x[0];
    scan_lanes s = {splat(0), splat(0), splat(0), splat(first), splat(first)};
    ptrdiff_t i = 0, whole = n - n % LANES;
    while (i < whole) {
        ptrdiff_t stop = whole - i > STRETCH ? i + STRETCH : whole;
#ifdef STAGE
        while (!subnormals && i + STAGE <= stop) {
            begun_log begun[STAGE / LANES];
            UNROLL_BY(2) for (int j = 0; j < STAGE / LANES; j++) {
                vec v = floats ? load_floats(floats + i + j * LANES) : load(x + i + j * LANES);
                begun[j] = begin_log(v, exponent);
                scan_value(&s, v);
            }
            UNROLL_BY(2) for (int j = 0; j < STAGE / LANES; j++, i += LANES)
                scan_log(&s, end_log(begun[j]), weights ? load(weights + i) : splat(1), logs + i);
        }
#endif
        UNROLL_BY(2) for (; i < stop; i += LANES)
            scan_step(&s, floats ? load_floats(floats + i) : load(x + i), weights ? load(weights + i) : splat(1),
                      subnormals, exponent, logs + i);
        if (i < whole && lanes_above(s.low + (s.sum - s.sum), calm) < LANES)
            return 0;
    }
    for (int lane = 0; floats && lane < n - i; lane++)
        rest[lane] = floats[i + lane];
    if (i < n)
        scan_step(&s, load_first(floats ? rest : x + i, n - i, first),
                  first_weights(weights ? weights + i : NULL, n - i), subnormals, exponent, logs + i);
    double low = LANE(s.low, 0), high = LANE(s.high, 0);
    UNROLL for (int lane = 1; lane < LANES; lane++) {
        low = LANE(s.low, lane) < low ? LANE(s.low, lane) : low;
        high = LANE(s.high, lane) > high ? LANE(s.high, lane) : high;
    }
    *out = (wf_scan){weights ? lane_sum(s.weight) : (double)n, lane_sum(s.sum), lane_sum(s.squares), low, high};
    return low > calm && high <= DBL_MAX && out->log_sum == out->log_sum;
}

static TARGET int scan_loop(const double *x, const double *weights, ptrdiff_t n, double calm, double exponent,
                            double *logs, wf_scan *out)
{
    if (n > WF_SUMMED) {
        ptrdiff_t half = first_half(n);
        wf_scan rest;
        if (!scan_loop(x, weights, half, calm, exponent, logs, out) ||
            !scan_loop(x + half, weights ? weights + half : NULL, n - half, calm, exponent, logs + half, &rest))
            return 0;
        *out = (wf_scan){out->weight + rest.weight, out->log_sum + rest.log_sum,
                         out->log_square_sum + rest.log_square_sum, fmin(out->smallest, rest.smallest),
                         fmax(out->largest, rest.largest)};
        return 1;
    }
    int clean = weights ? scan_block(x, NULL, weights, n, calm, 0, exponent, logs, out)
                        : scan_block(x, NULL, NULL, n, calm, 0, exponent, logs, out);
    if (clean && !LOG_TAKES_SUBNORMALS && out->smallest < DBL_MIN)
        return scan_block(x, NULL, weights, n, calm, 1, exponent, logs, out);
    return clean;
}

static TARGET NEVER_NULL int scan_floats_loop(const float *x, ptrdiff_t n, double calm, double exponent, double *logs,
                                              wf_scan *out)
{
    return scan_block(NULL, x, NULL, n, calm, 0, exponent, logs, out);
}

static TARGET wf_counts keep_loop(const double *x, ptrdiff_t n, double calm, double *out)
{
    ptrdiff_t kept = 0;
    bits missing = {0}, invalid = {0};
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        vec v = load_some(x + i, n - i, 0);
        missing -= MASK(v != v);
        invalid -= MASK(v < 0) | MASK(v > DBL_MAX);
        kept += store_above(out + kept, v, calm);
    }
    wf_counts counts = {kept, 0, 0};
    for (int lane = 0; lane < LANES; lane++) {
        counts.missing += LANE(missing, lane);
        counts.invalid += LANE(invalid, lane);
    }
    return counts;
}

static TARGET ptrdiff_t rising_loop(const double *x, ptrdiff_t n)
{
    ptrdiff_t i = n > 0;
    while (i + LANES <= n && lanes_above(load(x + i) - load(x + i - 1), 0) == LANES)
        i += LANES;
    while (i < n && x[i] > x[i - 1])
        i++;
    return i;
}

typedef enum { POWERS, TILTED, EXPONENTIALS } sum_kind;

INLINE void sums_step(sum_kind kind, vec t, vec w, vec *sums)
{
    if (kind == EXPONENTIALS)
        w *= choose(MASK(t < 1023), vector_exp2(t), splat(INFINITY));
    if (kind == TILTED)
        w *= vector_exp2(t);
    sums[0] += w;
    if (kind == EXPONENTIALS)
        return;
    vec t2 = t * t, t3 = t2 * t;
    UNROLL for (int j = 1; j < WF_SUMS; j += 3) {
        sums[j] += w * t;
        sums[j + 1] += w * t2;
        sums[j + 2] += w * t3;
        w *= t3;
    }
}

INLINE void fetch_two(uintptr_t first, ptrdiff_t apart)
{
    WF_FETCH_SOON((const void *)first);
    WF_FETCH_SOON((const void *)(first + apart));
}

INLINE void sums_block(sum_kind kind, const double *x, const double *weights, ptrdiff_t n, double slope,
                       double offset, wf_ahead ahead, double *out)
{
    vec sums[WF_SUMS] = {ZEROS};
    ptrdiff_t i = 0;
    uintptr_t next = (uintptr_t)ahead.start;
#ifdef STAGE
    while (kind == TILTED && i + STAGE <= n) {
        double tilts[STAGE];
        for (int j = 0; j < STAGE; next += ahead.step) {
            fetch_two(next, ahead.second);
            UNROLL_BY(4) for (int k = 0; k < 16; k += LANES, j += LANES)
                store(tilts + j, vector_exp2(load(x + i + j) * slope + offset));
        }
        UNROLL_BY(2) for (int j = 0; j < STAGE; j += LANES, i += LANES) {
            vec w = weights ? load(weights + i) * load(tilts + j) : load(tilts + j);
            sums_step(POWERS, load(x + i) * slope + offset, w, sums);
        }
    }
#endif
    for (; i + 16 <= n; next += ahead.step) {
        if (kind != POWERS)
            fetch_two(next, ahead.second);
        UNROLL_BY(4) for (int j = 0; j < 16; j += LANES, i += LANES)
            sums_step(kind, load(x + i) * slope + offset, weights ? load(weights + i) : splat(1), sums);
    }
    for (; i + LANES <= n; i += LANES)
        sums_step(kind, load(x + i) * slope + offset, weights ? load(weights + i) : splat(1), sums);
    if (i < n) {
        vec w = first_weights(weights ? weights + i : NULL, n - i);
        sums_step(kind, choose(MASK(w != 0), load_first(x + i, n - i, 0) * slope + offset, w), w, sums);
    }
    UNROLL for (int j = 0; j < WF_SUMS; j++)
        out[j] = lane_sum(sums[j]);
}

/* Each kind, with and without weights, is inlined here with its tests resolved. */
static TARGET void sums_loop(sum_kind kind, const double *x, const double *weights, ptrdiff_t n, double slope,
                             double offset, wf_ahead ahead, double *out)
{
    if (!ahead.start)
        ahead = (wf_ahead){x, 0, 0};
    if (n > WF_SUMMED) {
        ptrdiff_t half = first_half(n);
        double rest[WF_SUMS];
        sums_loop(kind, x, weights, half, slope, offset, ahead, out);
        ahead.start = (const void *)((uintptr_t)ahead.start + half / 16 * ahead.step);
        sums_loop(kind, x + half, weights ? weights + half : NULL, n - half, slope, offset, ahead, rest);
        for (int j = 0; j < WF_SUMS; j++)
            out[j] += rest[j];
        return;
    }
    UNROLL for (int known = POWERS; known <= EXPONENTIALS; known++) {
        if ((sum_kind)known == kind && weights)
            sums_block((sum_kind)known, x, weights, n, slope, offset, ahead, out);
        else if ((sum_kind)known == kind)
            sums_block((sum_kind)known, x, NULL, n, slope, offset, ahead, out);
    }
}

static void power_sums_loop(const double *x, const double *weights, ptrdiff_t n, double slope, double offset,
                            double *sums)
{
    sums_loop(POWERS, x, weights, n, slope, offset, wf_doubles_ahead(NULL), sums);
}

static void tilted_sums_loop(const double *x, const double *weights, ptrdiff_t n, double slope, double offset,
                             wf_ahead ahead, double *sums)
{
    sums_loop(TILTED, x, weights, n, slope, offset, ahead, sums);
}

static double exp_sum_loop(const double *x, const double *weights, ptrdiff_t n, double slope, double offset,
                           const double *ahead)
{
    double sums[WF_SUMS];
    sums_loop(EXPONENTIALS, x, weights, n, slope, offset, wf_doubles_ahead(ahead), sums);
    return sums[0];
}

static TARGET void widen_loop(const float *x, ptrdiff_t n, double *out)
{
    for (ptrdiff_t i = 0; i < n; i++)
        out[i] = x[i];
}

static TARGET void polar_loop(const double *restrict east, const double *restrict north, ptrdiff_t n, double zero,
                              double *restrict lengths, double *restrict turns)
{
    for (ptrdiff_t i = 0; i < n; i++) {
        double length = sqrt(east[i] * east[i] + north[i] * north[i]);
        lengths[i] = length <= zero ? 0 : length;
        turns[i] = wf_turn(-east[i], -north[i]);
    }
}

#include "counting.h"
#include "derivatives.h"
#include "mixture.h"
#include "probes.h"
#include "short_series.h"
#include "summaries.h"
#if WF_VECTORS
#include "singles.h"
#endif

const wf_loops TABLE = {
    .name = NAME,
    .log = log_loop,
    .exp = exp_loop,
    .log1p = log1p_loop,
    .expm1 = expm1_loop,
    .log_ratio = log_ratio_loop,
    .complement = complement_loop,
    .weibull_density = weibull_density_loop,
    .ramp = ramp_loop,
    .polynomial = polynomial_loop,
    .dot = dot_loop,
    .compose = compose_loop,
    .add_composed = add_composed_loop,
    .mix = mix_loop,
    .scan = scan_loop,
    .scan_floats = scan_floats_loop,
    .keep = keep_loop,
    .extent = extent_loop,
    .count = count_loop,
    .rising = rising_loop,
    .power_sums = power_sums_loop,
    .tilted_sums = tilted_sums_loop,
    .exp_sum = exp_sum_loop,
    .node_sums = node_sums_loop,
    .mix_rows = mix_rows_loop,
    .bin_sums = bin_sums_loop,
    .ring_sums = LANES < 8 ? ring_sums_loop : NULL,
    .chebyshev_sums = chebyshev_sums_loop,
    .widen = widen_loop,
    .fit_short = fit_short_loop,
    .polar = polar_loop,
    .probe = probe_loop,
#if WF_VECTORS
    .scan_singles = scan_singles_loop,
    .tilted_singles = tilted_singles_loop,
#endif
};
