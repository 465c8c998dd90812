/* The innermost loops, behind one table of functions per instruction set.
 *
 * `weights` may be NULL everywhere, which means weights of 1. */
#ifndef WEIBFAST_LOOPS_H
#define WEIBFAST_LOOPS_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

/* Without GNU C, or when asked, the loops are ISO C with one lane. */
#if defined(__GNUC__) && !defined(__TINYC__) && !defined(WF_PLAIN_C)
#define WF_VECTORS 1
#define WF_FETCH(address) __builtin_prefetch(address)
#define WF_FETCH_SOON(address) __builtin_prefetch(address, 0, 2)
#else
#define WF_VECTORS 0
#define WF_FETCH(address) ((void)(address))
#define WF_FETCH_SOON(address) ((void)(address))
#endif
#if WF_VECTORS && defined(__x86_64__) && !defined(_WIN32) /* where GCC cannot align the stack for wide vectors */
#define WF_X86 1
#else
#define WF_X86 0
#endif

#define WF_SUMS 10 /* orders 0 to 9 */
#define WF_NODES 16
#define WF_BIN_BITS 5
#define WF_BIN_SUMS 8 /* orders 0 to 7 */
#define WF_RING_BITS 4
#define WF_RING_BINS (32 << WF_RING_BITS) /* for 32 octaves */
#define WF_TERMS 64
#define WF_SLACK 8 /* `scan` and `keep` may write this far past n */
#define WF_SUMMED 16384 /* longer sums are taken pairwise, so their error grows with log n */
#define WF_BATCH 64
#define WF_BLOCK 64
#define WF_ABREAST 8 /* short series that are fitted together */
#define WF_SHORT 48  /* and their greatest length */
#define WF_PROBE 8   /* pairs of neighbours in a probe */
#define WF_COORDINATES 6
#define WF_PAIRS (WF_COORDINATES * (WF_COORDINATES + 1) / 2)

/* A function at n <= WF_BLOCK points, with its derivatives by the first `coordinates` coordinates.
 * The second derivative by a and b <= a is in row a (a + 1) / 2 + b of `curve`. */
typedef struct {
    double value[WF_BLOCK], slope[WF_COORDINATES][WF_BLOCK], curve[WF_PAIRS][WF_BLOCK];
    int n, coordinates;
} wf_jets;

typedef struct {
    double weight, log_sum, log_square_sum, smallest, largest;
} wf_scan;

typedef struct {
    ptrdiff_t kept, missing, invalid;
} wf_counts;

typedef struct {
    int64_t count;
    uint64_t witness; /* the bits of the last value */
} wf_cell;

/* Over the values of all probes. `near` sums the distance to the next value, and `far` that to the value in the probe
 * before, over the `pairs` values that have both. `ties` equal the next value, and `flat` probes never change. */
typedef struct {
    double near, far;
    ptrdiff_t pairs, ties, at_top, flat;
} wf_probes;

/* The plain Weibull fits of short series. One whose `passes` is 0 is not ordinary, and was not fitted. */
typedef struct {
    double shape[WF_ABREAST], scale[WF_ABREAST], shape_error[WF_ABREAST], scale_error[WF_ABREAST];
    double correlation[WF_ABREAST], loglik[WF_ABREAST], kept[WF_ABREAST], missing[WF_ABREAST], passes[WF_ABREAST];
} wf_short_fits;

/* Memory that will be wanted next. For every 16 values that a loop computes it fetches two lines, `second` bytes
 * apart, and moves on by `step` bytes. */
typedef struct {
    const void *start; /* or NULL */
    ptrdiff_t step, second;
} wf_ahead;

static inline wf_ahead wf_doubles_ahead(const double *values)
{
    wf_ahead ahead = {values, 128, 64};
    return ahead;
}

/* Whether `count` keeps the witnesses, and how often they are expected to change. */
enum { WF_UNWATCHED, WF_FEW_CHANGES, WF_MANY_CHANGES };

typedef struct {
    const char *name;
    /* The error is below 2 ulp of max(|ln x|, 1/2). */
    void (*log)(const double *x, ptrdiff_t n, double *out);
    void (*exp)(const double *x, ptrdiff_t n, double *out);
    /* These keep their relative accuracy near a result of 0, the last if asked. All may work in place. */
    void (*log1p)(const double *x, ptrdiff_t n, double *out);
    void (*expm1)(const double *x, ptrdiff_t n, double *out);
    void (*log_ratio)(const double *x, ptrdiff_t n, double unit, int exact_near_one, double *out);
    /* From n <= WF_BLOCK values of ln p: ln(1 - p) and, unless `odds` is NULL, p / (1 - p). */
    void (*complement)(const double *log_p, ptrdiff_t n, double *out, double *odds);
    /* exp(v - e^v - t + offset) with v = shape (t - location), at n <= WF_BLOCK logs t. Returns whether all the logs
     * are finite. The result at any other means nothing. */
    int (*weibull_density)(const double *t, ptrdiff_t n, double shape, double location, double offset, double *out);
    /* (first + i step) factor */
    void (*ramp)(double first, double step, double factor, ptrdiff_t n, double *out);
    /* c[0] + c[1] x + ... + c[count - 1] x^(count - 1) */
    void (*polynomial)(const double *c, int count, const double *x, ptrdiff_t n, double *out);
    /* sum(w x), in which a weight of 0 cancels even an infinity. */
    double (*dot)(const double *weights, const double *x, ptrdiff_t n);
    /* The chain rule for f(inner), where `first` and `second` hold f' and f''. Where both are 0, so is the result.
     * `compose` sets the derivatives of `out`, which may be `inner`; `add_composed` adds their sums over the points.
     * For the latter, `first` or `second` may be NULL for zeros. */
    void (*compose)(const wf_jets *inner, const double *first, const double *second, wf_jets *out);
    void (*add_composed)(const wf_jets *inner, const double *first, const double *second, double *slope,
                         double *curve);
    /* The derivatives of ln(w e^a + (1 - w) e^b), where a and b have the shares p and q, and tilt is 1 - 2w. */
    void (*mix)(const wf_jets *a, const wf_jets *b, const double *p, const double *q, const double *by_odds,
                double tilt, wf_jets *out);
    /* logs = ln(x / 2^exponent), and their sums. Gives up and returns 0 unless calm < x < inf throughout. */
    int (*scan)(const double *x, const double *weights, ptrdiff_t n, double calm, double exponent, double *logs,
                wf_scan *out);
    /* The same, to the bit, for up to WF_SUMMED floats. */
    int (*scan_floats)(const float *x, ptrdiff_t n, double calm, double exponent, double *logs, wf_scan *out);
    /* Copies the values above `calm` to `out`, which may be `x`. */
    wf_counts (*keep)(const double *x, ptrdiff_t n, double calm, double *out);
    /* The least and the greatest value, NaN aside. */
    void (*extent)(const double *x, ptrdiff_t n, double *low, double *high);
    /* Counts each value in the cell at the whole part of slope x + offset, and NaN in cell 0.
     * Returns how often a cell's witness changed. The WF_BATCH 32-bit words before the cells are scratch: elsewhere
     * they might share the low bits of their addresses with the busiest cells, which would stall every load. */
    ptrdiff_t (*count)(const double *x, ptrdiff_t n, double slope, double offset, int watch, const double *ahead,
                       wf_cell *cells);
    /* How many of the first values ascend strictly. */
    ptrdiff_t (*rising)(const double *x, ptrdiff_t n);
    /* With t = slope x + offset: sum(w t^j), sum(w t^j 2^t) and sum(w 2^t).
     * For the last, `ahead` is NULL or n values that will be wanted next. */
    void (*power_sums)(const double *x, const double *weights, ptrdiff_t n, double slope, double offset,
                       double *sums);
    void (*tilted_sums)(const double *x, const double *weights, ptrdiff_t n, double slope, double offset,
                        wf_ahead ahead, double *sums);
    double (*exp_sum)(const double *x, const double *weights, ptrdiff_t n, double slope, double offset,
                      const double *ahead);
    /* sum(w t^j) for the first WF_NODES orders. */
    void (*node_sums)(const double *x, const double *weights, ptrdiff_t n, double slope, double offset, double *sums);
    /* The sum of `count` rows of WF_NODES values, each times its factor. `out` may be `factors`. */
    void (*mix_rows)(const double *rows, const double *factors, int count, double *out);
    /* Adds w t^j, j = 0..7, to each value's bin. A page holds an octave's bins, found by the top mantissa bits, and
     * t in [-1, 1) is the place within the bin. Returns the index of the first value whose page is NULL, or n. */
    ptrdiff_t (*bin_sums)(const double *x, const double *weights, ptrdiff_t n, double *const *pages);
    /* The same for a ring of WF_RING_BINS wider bins, in which a value's place is given by the bits of its exponent
     * and the top of its mantissa. Writes the smallest and the largest value. Gives up and returns 0 unless
     * calm < x < inf throughout. It is NULL where logs are quicker. */
    int (*ring_sums)(const double *x, ptrdiff_t n, double calm, double *ring, wf_scan *out);
    /* Adds sum(w T_j(t)) for the first WF_TERMS Chebyshev polynomials, with t = slope x + offset. */
    void (*chebyshev_sums)(const double *x, const double *weights, ptrdiff_t n, double slope, double offset,
                           double *sums);
    void (*widen)(const float *x, ptrdiff_t n, double *out);
    /* From n rows of WF_ABREAST values, of which the first `count` columns are series. No result depends on another
     * column, or on rows of NaN at the end. */
    void (*fit_short)(const double *table, int n, int count, double calm, wf_short_fits *out);
    /* Each vector's length, or 0 up to `zero`; and `wf_turn` of its opposite. */
    void (*polar)(const double *east, const double *north, ptrdiff_t n, double zero, double *lengths, double *turns);
    /* Reads WF_PROBE + 1 adjacent floats or doubles at every `stride` values. `at_top` counts those equal to `largest`. */
    void (*probe)(const void *x, int item_size, ptrdiff_t probes, ptrdiff_t stride, double largest, wf_probes *out);
    /* `scan` and `tilted_sums` in single precision, good to about 1e-7; NULL without vectors. For values that are
     * normal, and logs within 30 of 0. */
    int (*scan_singles)(const float *x, ptrdiff_t n, double calm, int exponent, float *logs, wf_scan *out);
    void (*tilted_singles)(const float *x, ptrdiff_t n, double slope, double offset, wf_ahead ahead, double *sums);
} wf_loops;

/* Rises from 0 to 4 with the bearing of a vector, and costs far less than the angle. 0 where there is none. */
static inline double wf_turn(double east, double north)
{
    double tilt = north / (fabs(east) + fabs(north)), turn = east >= 0 ? 1 - tilt : 3 + tilt;
    return turn >= 0 ? turn : 0;
}

/* The sets that this processor can run, fastest first; NULL past the last. */
const wf_loops *wf_supported_loops(int index);

/* Turns n rows, `stride` bytes apart, of `columns` adjacent items of 4 or 8 bytes into columns `pitch` items apart. */
void wf_transpose(const char *rows, ptrdiff_t stride, ptrdiff_t n, int columns, int item_size, char *out,
                  ptrdiff_t pitch);

#endif
