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

#define GROUP 128 /* values whose powers are prepared together */
#define BIN_SUMS 8 /* the sums of orders 0 to 7 that a bin holds */
#define BIN_FETCH_AHEAD 16384 /* bytes; a rule of thumb */
#define SIGN_AND_EXPONENT_BITS (64 - MANTISSA_BITS)

/* Returns w t^j for j = first .. first + LANES - 1, from t, t^2 and t^4: each bit of j chooses a factor. */
INLINE vec powers_of(double w, double squares[3][GROUP], int i, int first)
{
    vec powers = splat(w);
    UNROLL for (int bit = 0; bit < 3; bit++) {
        bits chosen;
        UNROLL for (int lane = 0; lane < LANES; lane++)
            LANE(chosen, lane) = (first + lane) >> bit & 1 ? ~(uint64_t)0 : 0;
        powers = multiply_where(chosen, powers, splat(squares[bit][i]));
    }
    return powers;
}

/* Adds up to GROUP values to their bins, and returns how many it added before one whose page is missing. */
INLINE ptrdiff_t bin_group(const double *x, const double *weights, int n, double *const *pages)
{
    double squares[3][GROUP];
    for (int i = 0; i < n; i += LANES) {
        WF_FETCH_SOON((const void *)((uintptr_t)(x + i) + BIN_FETCH_AHEAD));
        /* The mantissa's bits below the bin's, as a double in [2, 4), give the place t in [-1, 1). */
        bits field = bits_of(load_some(x + i, n - i, 1));
        bits within_bin = field << (SIGN_AND_EXPONENT_BITS + WF_BIN_BITS) >> SIGN_AND_EXPONENT_BITS;
        vec t = vec_of(within_bin | bits_of(splat(2))) - 3;
        UNROLL for (int bit = 0; bit < 3; bit++, t *= t)
            store(squares[bit] + i, t);
    }
    for (int i = 0; i < n; i++) {
        uint64_t field;
        memcpy(&field, x + i, sizeof field);
        double *page = pages[field >> MANTISSA_BITS];
        if (!page)
            return i;
        double *bin = page + BIN_SUMS * (field >> (MANTISSA_BITS - WF_BIN_BITS) & ((1 << WF_BIN_BITS) - 1));
        UNROLL for (int j = 0; j < BIN_SUMS; j += LANES)
            store(bin + j, load(bin + j) + powers_of(weights ? weights[i] : 1, squares, i, j));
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
