"""Many threads on shared objects. `make free-threaded` runs these where no GIL keeps the threads apart."""

import sys
import sysconfig
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

import weibfast as wf

from .samples import MODELS, run_python

THREADS = 8


def at_once(job):
    """Returns what the job gives for each thread's number, with all threads let go together."""
    start = threading.Barrier(THREADS)

    def run(number):
        start.wait()
        return job(number)

    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(run, range(THREADS)))


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python always has a GIL")
def test_the_gil_stays_off():
    import weibfast.capi

    weibfast.preload()
    assert not sys._is_gil_enabled()


def test_every_model(rng):
    jobs = [(1 + rng.weibull(2, rng.integers(50, 3000)), *model) for model in MODELS]

    def fit(x, dist, options):
        return wf.fit(x, dist, bin_width=0.1 if options["method"] in ("graphical", "wasp") else None, **options)

    found = at_once(lambda _: [fit(*job) for job in jobs])
    assert found == [[fit(*job) for job in jobs]] * THREADS


def test_shared_results(rng):
    rows = 8 * rng.weibull(2, (20, 300))
    fit = wf.fit(rows[0])
    fits = wf.fit_many(rows, "gamma")
    replicates = wf.bootstrap(fit, rows[0], n_boot=200, rng=0)

    def read(_):
        return [
            (fit.to_dict(strict_json=True), fits.to_dict(strict_json=True), fits.cdf(5).tolist(), repr(fits[place]))
            for place in range(20)
        ], (dict(replicates.confint()), wf.gof(fit, rows[0]).ad, wf.confint(fit, rows[0]))

    assert at_once(read) == [read(0)] * THREADS


@pytest.mark.parametrize("recording", [None, "auto"])
def test_a_shared_accumulator_loses_no_update(rng, recording):
    pieces = np.round(0.5 + 8 * rng.weibull(2, (THREADS, 100, 50)), 1)
    total = wf.Accumulator(recording=recording)

    def feed(number):
        for place, piece in enumerate(pieces[number]):
            if place % 2:
                total.update(piece)
            else:
                total.merge(wf.Accumulator(recording=recording).update(piece))
            assert total.n % len(piece) == 0  # No update is ever seen half done.

    at_once(feed)
    expected = wf.fit(pieces.ravel(), recording=recording)
    assert total.n == pieces.size
    assert_allclose(list(total.fit().params.values()), list(expected.params.values()), rtol=1e-9)


def test_batches_with_workers_of_their_own(rng):
    rows = rng.weibull(2, (200, 100))
    assert at_once(lambda _: list(wf.fit_many(rows, workers=3))) == [list(wf.fit_many(rows))] * THREADS


def test_every_thread_gets_its_warning(rng):
    damaged = np.append(8 * rng.weibull(2, 500), 9999)
    with warnings.catch_warnings():
        warnings.simplefilter("error")

        def job(_):
            with pytest.raises(wf.doubts.OutliersWarning):
                wf.fit(damaged)

        at_once(job)


def test_first_calls_from_many_threads():
    """Each of these imports modules on first use, and none may see another's import half done."""
    script = """
import numpy as np, weibfast as wf
from concurrent.futures import ThreadPoolExecutor
x = 8 * np.random.default_rng(0).weibull(2, 300)
calls = [
    lambda: wf.fit(x, "gamma"), lambda: wf.gof(wf.fit(x), x), lambda: wf.compare(x), lambda: wf.screen(x),
    lambda: wf.bootstrap(wf.fit(x), x), lambda: wf.Accumulator().update(x).fit(), lambda: wf.wind.power_density(x),
    lambda: wf.fit_groups(x, x > 7),
]
with ThreadPoolExecutor(16) as pool:
    print(len(list(pool.map(lambda call: call(), calls * 2))))"""
    assert run_python("-c", script) == "16\n"
