/* Sixteen-entry tables fit in two registers, so log and exp need only short polynomials. */
#include "loops.h"

#if WF_X86
#include <immintrin.h>

#define LANES 8
#define TARGET __attribute__((target("avx512f,avx512dq,avx2,fma")))
#define TABLE wf_avx512
#define NAME "avx512"
#include "vectors.h"

INLINE vec minimum(vec a, vec b) { return _mm512_min_pd(a, b); }
INLINE vec maximum(vec a, vec b) { return _mm512_max_pd(a, b); }
INLINE bits least_fields(bits a, bits b) { return (bits)_mm512_min_epu32((__m512i)a, (__m512i)b); }
INLINE bits greatest_fields(bits a, bits b) { return (bits)_mm512_max_epu32((__m512i)a, (__m512i)b); }
INLINE double lane_sum(vec v) { return _mm512_reduce_add_pd(v); }
INLINE int lanes_above(vec v, double limit) { return __builtin_popcount(_mm512_cmplt_pd_mask(splat(limit), v)); }

INLINE vec load_floats(const float *from) { return _mm512_cvtps_pd(_mm256_loadu_ps(from)); }

/* Multiplies by b those lanes of a whose number has this bit set. */
INLINE vec multiply_lanes_with_bit(int bit, vec a, vec b)
{
    static const __mmask8 lanes[] = {0xaa, 0xcc, 0xf0};
    return _mm512_mask_mul_pd(a, lanes[bit], a, b);
}

INLINE vec load_first(const double *from, ptrdiff_t count, double padding)
{
    return _mm512_mask_loadu_pd(splat(padding), (__mmask8)((1u << count) - 1), from);
}

INLINE void store_first(double *to, ptrdiff_t count, vec v)
{
    _mm512_mask_storeu_pd(to, (__mmask8)((1u << count) - 1), v);
}

INLINE int store_above(double *to, vec v, double limit)
{
    store(to, _mm512_maskz_compress_pd(_mm512_cmplt_pd_mask(splat(limit), v), v));
    return lanes_above(v, limit);
}

/* Returns the entry of a table of 16 that the low four bits of each index choose. */
INLINE vec look_up(const double *table, bits index)
{
    return _mm512_permutex2var_pd(load(table), (__m512i)index, load(table + 8));
}

INLINE vec horner(vec x, const double *c, int count)
{
    vec p = splat(c[count - 1]);
    UNROLL for (int i = count - 2; i >= 0; i--)
        p = p * x + c[i];
    return p;
}

/* ln(x / 2^exponent) = (e - exponent) ln 2 + ln c + log1p(m/c - 1), with c the centre of m's sixteenth of [1, 2). */
#define LOG_TAKES_SUBNORMALS 1
INLINE vec vector_log(vec x, double exponent)
{
    static const double inverse_centres[] = {
        0.9696969696969697, 0.9142857142857143, 0.8648648648648649, 0.8205128205128205,
        0.7804878048780488, 0.7441860465116279, 0.7111111111111111, 0.6808510638297872,
        0.6530612244897959, 0.6274509803921569, 0.6037735849056604, 0.5818181818181818,
        0.5614035087719298, 0.5423728813559322, 0.5245901639344263, 0.5079365079365079};
    static const double log_centres[] = {
        0.03077165866675366, 0.08961215868968717, 0.14518200984449783, 0.19782574332991992,
        0.2478361639045812,  0.2954642128938359,  0.3409265869705932,  0.38441169891033206,
        0.42608439531090014, 0.46608972992459924, 0.5045560107523953,  0.5415972824327444,
        0.5773153650348236,  0.6118015411059929,  0.6451379613735847,  0.6773988235918061};
    static const double series[] = {0.9999999999999993, -0.49999999999999944, 0.33333333335487386, -0.250000000019387,
                                    0.1999998827266666, -0.1666665611180223,  0.1430614146676331, -0.12518384814842207};
    vec m = _mm512_getmant_pd(x, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero);
    vec e = _mm512_getexp_pd(x) - exponent;
    bits index = (bits)m >> (MANTISSA_BITS - 4); /* The top four bits of the mantissa name the sixteenth. */
    vec r = m * look_up(inverse_centres, index) - 1;
    return r * horner(r, series, 8) + (e * LN2 + look_up(log_centres, index));
}

/* Adding this rounds to a multiple of 1/16, and leaves the number of sixteenths in the low bits. */
#define SIXTEENTHS_ROUNDER 0x1.8p48

/* The powers 2^(j/16). */
static const double SIXTEENTHS[] = {
    1.0, 1.0442737824274138, 1.0905077326652577, 1.1387886347566916, 1.189207115002721, 1.241857812073484,
    1.2968395546510096, 1.3542555469368927, 1.4142135623730951, 1.4768261459394993, 1.5422108254079407,
    1.6104903319492543, 1.681792830507429, 1.7562521603732995, 1.8340080864093424, 1.9152065613971474};

/* 2^t = 2^floor(t) 2^(j/16) 2^r, with r in [0, 1/16). Its error of 5e-15 is for sums. */
INLINE vec vector_exp2(vec t)
{
    static const double series[] = {0.9999999999999954,  0.6931471805652062,  0.24022650597751075,
                                    0.05550417561319742, 0.00961606689464935, 0.0013625753374092637};
    vec r = _mm512_reduce_pd(t, 4 << 4 | _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
    bits index = (bits)_mm512_add_round_pd(t, splat(SIXTEENTHS_ROUNDER), _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
    return horner(r, series, 6) * _mm512_scalef_pd(look_up(SIXTEENTHS, index), t);
}

/* e^x = 2^k e^r, with k a multiple of 1/16 and ln 2 in two parts. */
INLINE vec whole_range_exp(vec x)
{
    static const double series[] = {1, 1 / 2., 1 / 6., 1 / 24., 1 / 120., 1 / 720., 1 / 5040.};
    x = minimum(splat(EXP_HIGHEST), maximum(splat(EXP_LOWEST), x));
    vec rounded = x * LOG2E + SIXTEENTHS_ROUNDER, k = rounded - SIXTEENTHS_ROUNDER;
    vec r = (x - k * LN2_HIGH) - k * LN2_LOW, power = look_up(SIXTEENTHS, (bits)rounded);
    return _mm512_scalef_pd(power * r * polynomial(r, series, 7) + power, k);
}

/* Returns e^x - 1, by its Taylor series within about ln(2) / 2 of 0, where the subtraction would cancel. */
INLINE vec whole_range_expm1(vec x)
{
    static const double series[] = {1 / 2., 1 / 6., 1 / 24., 1 / 120., 1 / 720., 1 / 5040., 1 / 40320., 1 / 362880.,
                                    1 / 3628800., 1 / 39916800., 1 / 479001600., 1 / 6227020800.};
    return choose(within(x, -0.35, 0.35), x * x * polynomial(x, series, 12) + x, whole_range_exp(x) - 1);
}

#include "body.h"
#endif
