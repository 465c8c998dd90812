/* log, exp and lane handling from arithmetic alone. The including file gives `minimum`, `maximum` and
 * `lanes_above`. */

#define ROUNDER 0x1.8p52 /* adding it leaves the nearest integer in the low bits */

/* Loads `count` values, and fills the other lanes with the padding. */
INLINE vec load_first(const double *from, ptrdiff_t count, double padding)
{
    vec v;
    UNROLL for (int i = 0; i < LANES; i++)
        LANE(v, i) = i < count ? from[i] : padding;
    return v;
}

INLINE vec load_floats(const float *from)
{
    vec v;
    UNROLL for (int i = 0; i < LANES; i++)
        LANE(v, i) = from[i];
    return v;
}

INLINE void store_first(double *to, ptrdiff_t count, vec v)
{
    UNROLL for (int i = 0; i < LANES; i++)
        if (i < count)
            to[i] = LANE(v, i);
}

/* Multiplies by b those lanes of a whose number has this bit set. */
INLINE vec multiply_lanes_with_bit(int bit, vec a, vec b)
{
    UNROLL for (int lane = 0; lane < LANES; lane++)
        if (!(lane >> bit & 1))
            LANE(b, lane) = 1;
    return a * b;
}

INLINE double lane_sum(vec v)
{
    double sum = LANE(v, 0);
    UNROLL for (int i = 1; i < LANES; i++)
        sum += LANE(v, i);
    return sum;
}

/* Packs the lanes that exceed the limit into `to`, and returns their number. It may write a whole vector. */
INLINE int store_above(double *to, vec v, double limit)
{
    int count = 0;
    UNROLL for (int i = 0; i < LANES; i++) {
        to[count] = LANE(v, i);
        count += LANE(v, i) > limit;
    }
    return count;
}

/* Without tables, a log or an exp is so long a chain that the processor cannot overlap enough of them. So the hottest
 * loops take this many values through the first half of their work, and then through the second. */
#define STAGE 64

/* ln(x / 2^exponent) for normal x > 0. With x = 2^e m and s = (m - 1)/(m + 1), ln m = 2 atanh s. */
#define LOG_TAKES_SUBNORMALS 0
typedef struct {
    vec s, e;
} begun_log;

INLINE begun_log begin_log(vec x, double exponent)
{
    /* These are the bits of 1 and of sqrt(1/2). Adding their difference puts m between sqrt(1/2) and sqrt(2). */
    const uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;
    bits shifted = bits_of(x) + (one - root_half);
    vec e = vec_of((shifted >> MANTISSA_BITS) | bits_of(splat(0x1p52))) - (0x1p52 + EXPONENT_BIAS + exponent);
    vec m = vec_of((shifted & MANTISSA_MASK) + root_half);
    return (begun_log){(m - 1) / (m + 1), e};
}

INLINE vec end_log(begun_log begun) { return twice_atanh(begun.s) + begun.e * LN2; }
INLINE vec vector_log(vec x, double exponent) { return end_log(begin_log(x, exponent)); }

/* 2^r for |r| <= 1/2. Without its first term it is as exact for 2^r - 1. */
static const double EXP2_SERIES[] = {1.0,
                                     0.6931471805599453,
                                     0.24022650695910097,
                                     0.0555041086648216,
                                     0.009618129107606888,
                                     0.0013333558146416936,
                                     0.0001540353044173605,
                                     1.525273382983612e-05,
                                     1.321544258792169e-06,
                                     1.0178062445845774e-07,
                                     7.072585949269223e-09,
                                     4.4549605981865186e-10};

/* 2^t for t < 1023. Results below 2^-1022 come out as 2^-1022, which no sum notices. */
INLINE vec vector_exp2(vec t)
{
    t = maximum(t, splat(-1022));
    vec rounded = t + ROUNDER;
    return vec_of(bits_of(polynomial(t - (rounded - ROUNDER), EXP2_SERIES, 12)) + (bits_of(rounded) << MANTISSA_BITS));
}

/* e^x = 2^k 2^r, with ln 2 in two parts. 2^k is applied in halves, to round into subnormals and overflow. */
typedef struct {
    vec r, half, rest;
} begun_exp;

INLINE begun_exp begin_exp(vec x)
{
    const double rounder = ROUNDER + EXPONENT_BIAS;
    x = minimum(splat(EXP_HIGHEST), maximum(splat(EXP_LOWEST), x)); /* in this order they keep a NaN */
    vec k = (x * LOG2E + rounder) - rounder;
    vec r = (x - k * LN2_HIGH) - k * LN2_LOW;
    vec half = k * 0.5 + rounder, rest = (k - (half - rounder)) + rounder;
    return (begun_exp){r * LOG2E, vec_of(bits_of(half) << MANTISSA_BITS), vec_of(bits_of(rest) << MANTISSA_BITS)};
}

/* e^x - 1 = ((2^r - 1) half + half - 1/rest) rest, which does not cancel near 0 or overflow early. */
INLINE vec end_exp(begun_exp begun, int less_one)
{
    vec rise = begun.r * polynomial(begun.r, EXP2_SERIES + 1, 11);
    vec over_rest = vec_of(bits_of(splat(0x1p1023)) - bits_of(begun.rest));
    return (rise * begun.half + (less_one ? begun.half - over_rest : begun.half)) * begun.rest;
}

INLINE vec whole_range_exp(vec x) { return end_exp(begin_exp(x), 0); }
INLINE vec whole_range_expm1(vec x) { return end_exp(begin_exp(x), 1); }
