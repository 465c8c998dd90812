/* Two lanes: SSE2 on x86-64 and NEON on ARM. In ISO C, one. */
#include "loops.h"

#define LANES (1 + WF_VECTORS)
#define TARGET
#define TABLE wf_baseline
#define NAME "baseline"
#include "vectors.h"

/* Compilers do not find SSE2's own instructions for these. */
#if WF_VECTORS && defined(__SSE2__)
#include <emmintrin.h>
INLINE vec minimum(vec a, vec b) { return _mm_min_pd(a, b); }
INLINE vec maximum(vec a, vec b) { return _mm_max_pd(a, b); }
#else
INLINE vec minimum(vec a, vec b) { return choose(MASK(a < b), a, b); }
INLINE vec maximum(vec a, vec b) { return choose(MASK(a > b), a, b); }
#endif

INLINE int lanes_above(vec v, double limit)
{
    bits above = MASK(v > limit);
    int count = 0;
    UNROLL for (int i = 0; i < LANES; i++)
        count += LANE(above, i) & 1;
    return count;
}

#if WF_VECTORS
/* Returns the lesser of each pair of unsigned 32-bit fields. */
INLINE bits least_fields(bits a, bits b)
{
    typedef uint32_t quad __attribute__((vector_size(16)));
    return b ^ ((a ^ b) & (bits)((quad)a < (quad)b));
}

INLINE bits greatest_fields(bits a, bits b) { return a ^ b ^ least_fields(a, b); }
#endif

#include "portable.h"

#include "body.h"
