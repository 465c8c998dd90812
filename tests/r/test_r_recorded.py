"""Parity with R, from the answers that `make record` stored."""

import json

import pytest

from r_parity.catalogue import COMPARISONS, RECORDED
from r_parity.samples import sample

ANSWERS = json.loads(RECORDED.read_text())


@pytest.mark.parametrize("comparison", COMPARISONS, ids=str)
def test_against_recorded_r(comparison):
    x = sample(comparison.sample)
    if x is None:
        pytest.skip("WEIBFAST_SHARED does not name a folder with the providers' files")
    comparison.check(ANSWERS[str(comparison)], x)
