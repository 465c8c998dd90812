/* Vector types of LANES doubles, in the notation that GCC and Clang share. */
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "loops.h"

#define INLINE static inline __attribute__((always_inline)) TARGET
#define UNROLL _Pragma("GCC unroll 16")
#define LN2 0.6931471805599453

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef uint64_t bits __attribute__((vector_size(8 * LANES)));

INLINE vec splat(double value) { return value - (vec){0}; }

INLINE vec load(const double *from)
{
    vec v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void store(double *to, vec v) { memcpy(to, &v, sizeof v); }

INLINE vec choose(bits mask, vec yes, vec no) { return (vec)((mask & (bits)yes) | (~mask & (bits)no)); }

/* c[0] + c[1] x + ... + c[count - 1] x^(count - 1), as two chains to halve the latency. */
INLINE vec polynomial(vec x, const double *c, int count)
{
    vec square = x * x, chains[2] = {splat(c[count - 1]), splat(c[count - 2])};
    UNROLL for (int i = 2; i < count; i++)
        chains[i % 2] = chains[i % 2] * square + c[count - 1 - i];
    return chains[count % 2] * x + chains[1 - count % 2];
}

/* ln((1 + s) / (1 - s)), for a ratio within a factor of sqrt 2 from 1. */
INLINE vec twice_atanh(vec s)
{
    static const double series[] = {0.666666666666667,   0.39999999999899505, 0.28571428625975487, 0.2222221113479508,
                                    0.18182889125261723, 0.15331721600556042, 0.14616449685043406};
    vec square = s * s;
    return s * (square * polynomial(square, series, 7) + 2);
}
