import numpy as np
import pytest

import weibfast as wf

from ..samples import B


@pytest.mark.parametrize(
    ("dist", "options", "message"),
    [
        ("normal", {}, "choose from weibull, rayleigh, gamma, lnorm, exp"),
        ("weibull", {"method": "ols"}, "choose from mle"),
        ("gamma", {"method": "lysen"}, "choose from mle, mme, mge, qme, lmom, mse$"),
        ("weibull", {"distance": "AD"}, "an option of mge$"),
        ("weibull", {"method": "mge", "distance": "L2"}, "ADR"),
        ("weibull", {"method": "mme", "positions": "hazen"}, "an option of lsm, wlsm"),
        ("weibull", {"method": "lysen", "fixed": {"shape": 2}}, "fixed has no effect"),
        ("weibull", {"method": "mme", "threshold": "fit"}, "choose from mle, mge"),
        ("weibull", {"method": "mge", "resolution": 1}, "an option of mle"),
        ("weibull", {"method": "mme", "calm": 1, "calm_policy": "censor"}, "choose from mle, wasp"),
        ("weibull", {"calm_policy": "censor"}, "give calm above 0"),
        ("gamma", {"solver": "wegstein"}, "solver has no effect"),
        ("weibull", {"solver": "wegstein", "relaxation": 0.5}, "relaxation has no effect"),
        ("weibull", {"solver": "newton", "relaxation": 1.5}, "at most 1"),
        ("lnorm", {"max_iter": 3}, "closed form"),
        ("gamma", {"fixed": {"scale": 1}}, "gamma has shape, rate"),
        ("rayleigh", {"fixed": {"scale": 1}}, "no parameter"),
        ("weibull", {"fixed": {"shape": -1}}, "above 0"),
        ("weibull", {"method": "mme", "fixed": {"scale": 6}}, "two Weibull shapes"),
        ("weibull", {"method": "qme", "probs": [0.5]}, "2 different"),
        ("weibull", {"method": "qme", "probs": [0, 0.5]}, "above 0 and below 1"),
        ("weibull", {"threshold_bounds": (0, 1)}, "unless threshold is 'fit'"),
        ("weibull", {"threshold": "fit", "threshold_bounds": (1, 0)}, "low below high"),
        ("weibull", {"calm": -1}, "at least 0"),
        ("weibull", {"calm": np.nan}, "finite"),
        ("weibull", {"max_iter": 0}, "at least 1"),
        ("weibull", {"workers": 0}, "-1 for all cores"),
    ],
)
def test_what_does_not_exist_is_refused_with_the_choices(dist, options, message):
    for function in wf.fit, wf.fit_many:
        with pytest.raises(ValueError, match=message):
            function(B, dist, **options)


@pytest.mark.parametrize("options", [{"gof": "AD"}, {"calm": "1"}, {"max_iter": 2.5}, {"fixed": [2]}, {"dist_": 1}])
def test_wrong_names_and_types(options):
    with pytest.raises(TypeError, match=next(iter(options))):
        wf.fit(B, **options)


def test_letter_case_and_aliases():
    assert wf.fit(B, "Lognormal", method="MGE", distance="cvm") == wf.fit(B, "lnorm", method="mge", distance="CvM")
