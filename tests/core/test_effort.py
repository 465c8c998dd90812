"""A search is bounded, and can be stopped. Effort is counted and not timed, so the tests hold on any machine."""

import signal

import numpy as np
import pytest

import weibfast as wf
from weibfast._core.batch import StopFlag, Worker
from weibfast._model.validation import validate

from ..samples import airport

pytestmark = pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
YEAR = 8 * np.random.default_rng(0).weibull(2, 8760)
DISTANCES = [{"method": "mge", "distance": name} for name in ("CvM", "KS", "AD", "ADR", "ADL")]
# Without a limit, the search on these values takes minutes.
ENDLESS = 10 ** np.random.default_rng(0).uniform(-30, 30, 200_000)
SLOW = {"method": "mse", "threshold": "fit"}


def effort(x, dist, options, stop=None):
    plan = validate(dist, options).plan
    worker = Worker(stop)
    worker.run(plan, x[None], np.zeros(1, np.intp), None, None, None, np.empty((1, plan.width)), 0)
    return worker.effort


@pytest.mark.parametrize("options", [{"method": "mse"}, *DISTANCES], ids=str)
@pytest.mark.parametrize("fills", [1, 1200])
def test_fill_values_take_bounded_effort(options, fills):
    options = {**options, "threshold": "fit"}
    damaged = np.append(YEAR[fills:], np.full(fills, 9.97e36))
    assert effort(damaged, "weibull", options) < 32 * effort(YEAR, "weibull", options)


def test_a_search_that_was_cut_short_says_so():
    fit = wf.fit_many([np.append(YEAR, 9.97e36)], "gamma", method="mge", distance="ADR", threshold="fit")[0]
    assert fit.status == "not_converged"
    assert "outliers" in fit.doubts


@pytest.mark.parametrize("options", [{}, {"method": "mse"}, *DISTANCES], ids=str)
@pytest.mark.parametrize("dist", ["weibull", "gamma", "lnorm"])
def test_real_records_stay_within_the_limit(dist, options):
    for x in airport("JFK"), airport("LGA")[:700], airport("LGA")[:30]:
        assert wf.fit_many([x], dist, threshold="fit", **options).status[0] != "not_converged"


def test_another_thread_stops_the_fit_in_hand():
    stop = StopFlag()
    stop.set()
    one_evaluation = len(ENDLESS)
    assert effort(ENDLESS, "weibull", SLOW, stop) < 1000 * one_evaluation


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="the platform has no interval timer")
@pytest.mark.parametrize("workers", [None, 1, 2])
def test_a_signal_is_heard_in_the_middle_of_a_fit(workers):
    def interrupt(number, frame):
        # The timer may also fire in a callback of the garbage collector, which would swallow the exception.
        if frame.f_code.co_name in ("fit_with", "job"):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            raise TimeoutError

    previous = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.1, 0.1)
    try:
        with pytest.raises(TimeoutError) as caught:
            wf.fit_many([ENDLESS] * 2, workers=workers, **SLOW) if workers else wf.fit(ENDLESS, **SLOW)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    # Had the fit run to its end, the handler would have been called from Python and not from the core.
    assert any(str(entry.path).endswith("batch.pyx") for entry in caught.traceback)
