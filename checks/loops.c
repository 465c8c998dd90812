/* Checks every loop of every instruction set against long double libm. With no Python, it can be cross-built. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "loops.h"

#define N 20011

static int failures;

static void check(const char *what, double got, long double exact, long double allowed)
{
    if (!(fabsl(got - exact) <= allowed) && failures++ < 20)
        printf("%s: %.17g, but exactly %.17Lg\n", what, got, exact);
}

static double ulp(double x) { return nextafter(fabs(x), INFINITY) - fabs(x); }

static void check_log_and_exp(const wf_loops *loops, double *x, double *out)
{
    for (int i = 0; i < N; i++)
        x[i] = i % 2 ? -744 + 1453.7 * i / N : -1 + 2.0 * i / N;
    loops->exp(x, N, out);
    for (int i = 0; i < N; i++)
        check("exp", out[i], expl(x[i]), 3 * ulp(out[i]));
    loops->log(out, N, x);
    for (int i = 0; i < N; i++)
        check("log", x[i], logl(out[i]), 2 * ulp(fmax(fabs(x[i]), 0.5)));
}

static void check_near_zero(const wf_loops *loops, double *x, double *out)
{
    for (int i = 0; i < N; i++)
        x[i] = -0.999 * pow((i + 1.0) / N, 4);
    loops->log1p(x, N, out);
    for (int i = 0; i < N; i++)
        check("log1p", out[i], log1pl(x[i]), -2e-15 * out[i]);
    loops->expm1(x, N, out);
    for (int i = 0; i < N; i++)
        check("expm1", out[i], expm1l(x[i]), -2e-15 * out[i]);
    for (int i = 0; i + WF_BLOCK < N; i += WF_BLOCK)
        loops->complement(x + i, WF_BLOCK, out + i, NULL);
    for (int i = 0; i + WF_BLOCK < N; i++)
        check("complement", out[i], logl(-expm1l(x[i])), -2e-15 * out[i]);
    for (int i = 0; i < N; i++)
        x[i] = 3 + 3 * x[i];
    loops->log_ratio(x, N, 3, 1, out);
    for (int i = 0; i < N; i++)
        check("log ratio", out[i], log1pl((x[i] - 3.0L) / 3), -2e-15 * out[i]);
}

static void check_sums(const wf_loops *loops, const double *x, const double *weights, int n, double *logs)
{
    wf_scan scan;
    double tilted[WF_SUMS], powers[WF_SUMS], terms[WF_TERMS] = {0}, page[8 << WF_BIN_BITS] = {0}, *pages[2048];
    check("scan", loops->scan(x, weights, n, 0, 1, logs, &scan), 1, 0);
    loops->tilted_sums(logs, weights, n, 0.5, -0.25, wf_doubles_ahead(NULL), tilted);
    loops->power_sums(logs, weights, n, 0.5, -0.25, powers);
    loops->chebyshev_sums(logs, weights, n, 0.5, -0.25, terms);
    for (int i = 0; i < 2048; i++)
        pages[i] = page;
    loops->bin_sums(x, weights, n, pages);
    for (int j = 0; j < WF_SUMS; j++) {
        long double exact[5] = {0}, binned = 0;
        for (int i = 0, exponent; i < n; i++) {
            long double w = weights ? weights[i] : 1, l = logl(x[i] / 2), t = l / 2 - 0.25;
            exact[0] += w * l;
            exact[1] += w * powl(t, j) * exp2l(t);
            exact[2] += w * powl(t, j);
            exact[3] += w * cosl(7 * j * acosl(t));
            exact[4] += w * powl(2 * fmodl(frexpl(x[i], &exponent) * (2 << WF_BIN_BITS), 1) - 1, j % 8);
        }
        for (int bin = 0; bin < 1 << WF_BIN_BITS; bin++)
            binned += page[8 * bin + j % 8];
        check("log sum", scan.log_sum, exact[0], 1e-14 * n);
        check("tilted sum", tilted[j], exact[1], 1e-14 * n);
        check("power sum", powers[j], exact[2], 1e-14 * n);
        check("Chebyshev sum", terms[7 * j], exact[3], 1e-13 * n);
        check("bin sum", binned, exact[4], 1e-14 * n);
    }
    check("exp sum", loops->exp_sum(logs, weights, n, 0.5, -0.25, NULL), tilted[0], 1e-14 * n);
}

static void check_ring_and_density(const wf_loops *loops, const double *x, int n, double *out)
{
    static double ring[WF_RING_BINS * WF_BIN_SUMS];
    wf_scan scan;
    for (int i = 0; i < WF_RING_BINS * WF_BIN_SUMS; i++)
        ring[i] = 0;
    for (int j = 0; loops->ring_sums && j < WF_BIN_SUMS; j++) {
        long double exact = 0, binned = 0;
        if (!j)
            check("ring", loops->ring_sums(x, n, 0, ring, &scan), 1, 0);
        for (int i = 0, exponent; i < n; i++)
            exact += powl(2 * fmodl(frexpl(x[i], &exponent) * (2 << WF_RING_BITS), 1) - 1, j);
        for (int bin = 0; bin < WF_RING_BINS; bin++)
            binned += ring[WF_BIN_SUMS * bin + j];
        check("ring sum", binned, exact, 1e-14 * n);
    }
    n = n < WF_BLOCK ? n : WF_BLOCK;
    check("density", loops->weibull_density(x, n, 0.25, 8, 1, out), 1, 0);
    for (int i = 0; i < n; i++) {
        long double v = 0.25L * (x[i] - 8.0L);
        check("density", out[i], expl(v - expl(v) - x[i] + 1), 1e-14 * out[i]);
    }
}

int main(void)
{
    static double x[N], weights[N], out[N + WF_SLACK];
    for (int set = 0; wf_supported_loops(set); set++) {
        const wf_loops *loops = wf_supported_loops(set);
        check_log_and_exp(loops, x, out);
        check_near_zero(loops, x, out);
        for (int i = 0; i < N; i++)
            x[i] = 0.6 + 15.0 * rand() / RAND_MAX, weights[i] = 2.0 * rand() / RAND_MAX;
        for (int n = 1; n <= N; n = n < 20 ? n + 1 : n < N ? N : N + 1) {
            check_sums(loops, x, NULL, n, out);
            check_sums(loops, x, weights, n, out);
            check_ring_and_density(loops, x, n, out);
        }
        wf_scan scan;
        x[3] = NAN;
        check("scan of NaN", loops->scan(x, NULL, 99, 0, 0, out, &scan), 0, 0);
        x[5] = 0, x[98] = -1;
        wf_counts counts = loops->keep(x, 99, 0, out);
        check("keep", counts.kept * 100 + counts.missing * 10 + counts.invalid, 9611, 0);
        printf("%s: %d failures\n", loops->name, failures);
    }
    return failures > 0;
}
