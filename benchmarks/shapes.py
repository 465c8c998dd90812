"""The main job in its other shapes."""

from functools import partial

import numpy as np

import weibfast as wf

from .cases import OURS, batch, case
from .recorded import PLAIN
from .workloads import YEAR, years


def beside_years(title, make):
    """The times are for as many values as a year has."""
    case(title, PLAIN)(lambda: {OURS: (make(years()[:1000]), 1000), PLAIN: batch(years()[:1000])})


beside_years("float32 at tol=1e-6", lambda rows: partial(wf.fit_many, rows.astype("f4"), tol=1e-6))
beside_years("One series of 8.76 million", lambda rows: partial(wf.fit, rows.ravel()))
beside_years("Groups in order", lambda rows: partial(wf.fit_groups, rows.ravel(), np.arange(rows.size) // YEAR))
beside_years("Series of 24", lambda rows: partial(wf.fit_many, rows.reshape(-1, 24)))
beside_years("float32, time first", lambda rows: partial(wf.fit_many, rows.T.astype("f4", order="C"), axis=0))
