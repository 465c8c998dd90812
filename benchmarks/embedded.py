"""The fit as other programs call it: through SciPy's interface, from Numba, and from threads.

`python -m benchmarks.embedded` prints the throughput of threads, and needs no more than weibfast itself.
"""

import sys
import time
import timeit
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import weibfast as wf

CALLS = 20_000


def calls_per_second(x, threads):
    def job(_):
        own = x.copy()  # Each request to a service brings its own data.
        for _ in range(CALLS):
            wf.fit(own)

    with ThreadPoolExecutor(threads) as pool:
        start = time.perf_counter()
        list(pool.map(job, range(threads)))
        return threads * CALLS / (time.perf_counter() - start)


def threads():
    gil = "with" if getattr(sys, "_is_gil_enabled", lambda: True)() else "without"
    for n in 100, 8760:
        x = 8 * np.random.default_rng(0).weibull(2, n)
        one, two = (max(calls_per_second(x, count) for _ in range(3)) for count in (1, 2))
        what = f"Calls of `fit` a second on {n:,} values, from one and two threads, {gil} the GIL"
        yield what, f"{one:,.0f} and {two:,.0f}: {two / one:.2f} times"


def from_numba():
    import numba

    from weibfast import jit

    @numba.njit
    def fit_rows(rows):
        return [jit.fit_weibull(row) for row in rows]

    for n in 100, 8760:
        # One series is repeated, so that both find it in the cache. A batch would fetch the next series ahead.
        rows = np.broadcast_to(8 * np.random.default_rng(0).weibull(2, n), (200, n))
        compiled, batch = (
            1e6 * min(timeit.repeat(lambda call=call, rows=rows: call(rows), number=1, repeat=30)) / len(rows)
            for call in (fit_rows, wf.fit_many)
        )
        yield f"A fit of {n:,} values from Numba, and in `fit_many`", f"{compiled:.2f} and {batch:.2f} µs"


if __name__ == "__main__":
    for row in threads():
        print(f"| {' | '.join(row)} |")
