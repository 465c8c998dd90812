/* The loops behind the nodes and the mergeable summaries. body.h includes this for each instruction set. */

/* Adds w t^j to the sum of each order j. */
INLINE void node_step(vec t, vec w, vec *sums)
{
    vec t2 = t * t, t3 = t2 * t, t4 = t2 * t2;
    UNROLL for (int j = 0; j < WF_NODES; j += 4, w *= t4) {
        sums[j] += w;
        sums[j + 1] += w * t;
        sums[j + 2] += w * t2;
        sums[j + 3] += w * t3;
    }
}

static TARGET void node_sums_loop(const double *x, const double *weights, ptrdiff_t n, double slope, double offset,
                                  double *out)
{
    if (n > WF_SUMMED / 8) { /* Summing by halves keeps the rounding error from growing with n. */
        ptrdiff_t half = first_half(n);
        double rest[WF_NODES];
        node_sums_loop(x, weights, half, slope, offset, out);
        node_sums_loop(x + half, weights ? weights + half : NULL, n - half, slope, offset, rest);
        for (int j = 0; j < WF_NODES; j++)
            out[j] += rest[j];
        return;
    }
    vec sums[WF_NODES] = {ZEROS};
    ptrdiff_t i = 0;
    for (; weights && i + LANES <= n; i += LANES)
        node_step(load(x + i) * slope + offset, load(weights + i), sums);
    for (; i + LANES <= n; i += LANES)
        node_step(load(x + i) * slope + offset, splat(1), sums);
    if (i < n)
        node_step(load_first(x + i, n - i, x[0]) * slope + offset, first_weights(weights ? weights + i : NULL, n - i),
                  sums);
    UNROLL for (int j = 0; j < WF_NODES; j++)
        out[j] = lane_sum(sums[j]);
}

static TARGET void mix_rows_loop(const double *rows, const double *factors, int count, double *out)
{
    vec sums[WF_NODES / LANES] = {ZEROS};
    for (int j = 0; j < count; j++) {
        UNROLL for (int k = 0; k < WF_NODES / LANES; k++)
            sums[k] += factors[j] * load(rows + j * WF_NODES + k * LANES);
    }
    UNROLL for (int k = 0; k < WF_NODES / LANES; k++)
        store(out + k * LANES, sums[k]);
}

#define GROUP 64 /* values whose powers are prepared together */
#define BIN_FETCH_AHEAD 4096 /* bytes; a rule of thumb */
#define SIGN_AND_EXPONENT_BITS (64 - MANTISSA_BITS)

/* Writes t, t^2 and t^4 for the vector of values at i. Their bin is given by the top `bin_bits` of the mantissa, and
 * the bits below those, as a double in [2, 4), give the place t in [-1, 1) within it. */
INLINE void prepare_powers(vec x, int bin_bits, double squares[3][GROUP], int i)
{
    bits within_bin = bits_of(x) << (SIGN_AND_EXPONENT_BITS + bin_bits) >> SIGN_AND_EXPONENT_BITS;
    vec t = vec_of(within_bin | bits_of(splat(2))) - 3;
    UNROLL for (int bit = 0; bit < 3; bit++, t *= t)
        store(squares[bit] + i, t);
}

/* Adds w t^j for the value at i to its bin's sum of each order j. Each bit of j chooses one of t, t^2 and t^4. */
INLINE void add_powers(double w, double squares[3][GROUP], int i, double *bin)
{
    vec powers[WF_BIN_SUMS / LANES] = {splat(w)};
    UNROLL for (int bit = 0; bit < 3; bit++) {
        vec factor = splat(squares[bit][i]);
        int ready = (1 << bit) / LANES; /* These vectors hold the orders below 2^bit. */
        if (!ready)
            powers[0] = multiply_lanes_with_bit(bit, powers[0], factor);
        UNROLL for (int j = 0; j < ready; j++)
            powers[ready + j] = powers[j] * factor;
    }
    UNROLL for (int j = 0; j < WF_BIN_SUMS / LANES; j++)
        store(bin + j * LANES, load(bin + j * LANES) + powers[j]);
}

/* Adds up to GROUP values to their bins, and returns how many it added before one whose page is missing. */
INLINE ptrdiff_t bin_group(const double *x, const double *weights, int n, double *const *pages)
{
    double squares[3][GROUP];
    for (int i = 0; i < n; i += LANES) {
        WF_FETCH_SOON((const void *)((uintptr_t)(x + i) + BIN_FETCH_AHEAD));
        prepare_powers(load_some(x + i, n - i, 1), WF_BIN_BITS, squares, i);
    }
    for (int i = 0; i < n; i++) {
        uint64_t field;
        memcpy(&field, x + i, sizeof field);
        double *page = pages[field >> MANTISSA_BITS];
        if (!page)
            return i;
        uint64_t bin = field >> (MANTISSA_BITS - WF_BIN_BITS) & ((1 << WF_BIN_BITS) - 1);
        add_powers(weights ? weights[i] : 1, squares, i, page + WF_BIN_SUMS * bin);
    }
    return n;
}

static TARGET ptrdiff_t bin_sums_loop(const double *x, const double *weights, ptrdiff_t n, double *const *pages)
{
    for (ptrdiff_t first = 0; first < n; first += GROUP) {
        int count = n - first < GROUP ? (int)(n - first) : GROUP;
        ptrdiff_t done = weights ? bin_group(x + first, weights + first, count, pages)
                                 : bin_group(x + first, NULL, count, pages);
        if (done < count)
            return first + done;
    }
    return n;
}

/* Adds up to GROUP values to the ring, and widens each lane's range. A NaN makes its lane's `low` NaN. */
INLINE void ring_group(const double *x, int n, double *ring, vec *low, vec *high)
{
    double squares[3][GROUP];
    uint64_t starts[GROUP];
    vec zero_unless_odd = splat(0);
    UNROLL_BY(2) for (int i = 0; i < n; i += LANES) {
        WF_FETCH((const void *)((uintptr_t)(x + i) + BIN_FETCH_AHEAD));
        vec v = load_some(x + i, n - i, x[0]);
        bits start = (bits_of(v) >> (MANTISSA_BITS - WF_RING_BITS) & (WF_RING_BINS - 1)) * WF_BIN_SUMS;
        memcpy(starts + i, &start, sizeof start);
        prepare_powers(v, WF_RING_BITS, squares, i);
        *low = minimum(v, *low);
        *high = maximum(v, *high);
        zero_unless_odd += v * 0;
    }
    *low += zero_unless_odd;
    UNROLL_BY(4) for (int i = 0; i < n; i++)
        add_powers(1, squares, i, ring + starts[i]);
}

static TARGET int ring_sums_loop(const double *x, ptrdiff_t n, double calm, double *ring, wf_scan *out)
{
    vec low = splat(x[0]), high = low;
    for (ptrdiff_t first = 0; first < n; first += GROUP) {
        if (n - first >= GROUP) /* With a constant count, the loops need no tests for their ends. */
            ring_group(x + first, GROUP, ring, &low, &high);
        else
            ring_group(x + first, (int)(n - first), ring, &low, &high);
        if (lanes_above(low, calm) < LANES)
            return 0;
    }
    out->smallest = out->largest = x[0];
    UNROLL for (int lane = 0; lane < LANES; lane++) {
        out->smallest = fmin(out->smallest, LANE(low, lane));
        out->largest = fmax(out->largest, LANE(high, lane));
    }
    return 1;
}

#define CHAINS 6 /* vectors in flight, to hide the recurrence's latency */

/* The recurrence T_j+1 = 2 t T_j - T_j-1 is linear, so a chain that starts from a weight gives the weighted terms. */
static TARGET void chebyshev_sums_loop(const double *x, const double *w, ptrdiff_t n, double slope, double offset,
                                       double *out)
{
    if (n > WF_SUMMED) {
        ptrdiff_t half = first_half(n);
        chebyshev_sums_loop(x, w, half, slope, offset, out);
        chebyshev_sums_loop(x + half, w ? w + half : NULL, n - half, slope, offset, out);
        return;
    }
    vec sums[WF_TERMS] = {ZEROS};
    for (ptrdiff_t i = 0; i < n; i += CHAINS * LANES) {
        vec twice[CHAINS], even[CHAINS], odd[CHAINS];
        UNROLL for (int c = 0; c < CHAINS; c++) {
            ptrdiff_t left = n - i - c * LANES;
            ptrdiff_t count = left < 0 ? 0 : left > LANES ? LANES : left;
            ptrdiff_t first = count ? i + c * LANES : 0;
            vec t = load_first(x + first, count, x[0]) * slope + offset;
            even[c] = first_weights(w ? w + first : NULL, count); /* A chain that starts from 0 stays 0. */
            odd[c] = even[c] * t;
            twice[c] = 2 * t;
        }
        for (int j = 0; j < WF_TERMS; j += 2) {
            UNROLL for (int c = 0; c < CHAINS; c++) {
                sums[j] += even[c];
                sums[j + 1] += odd[c];
                even[c] = twice[c] * odd[c] - even[c];
                odd[c] = twice[c] * even[c] - odd[c];
            }
        }
    }
    for (int j = 0; j < WF_TERMS; j++)
        out[j] += lane_sum(sums[j]);
}
