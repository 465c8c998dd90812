"""The list of cases. Each times weibfast and then its peers; `count` scales a run to one series or replicate."""

from functools import cache, partial

import pytest

import weibfast as wf

from .peers import each

OURS = "weibfast"
CASES = []


def case(title, targets):
    """`targets` maps each peer to the least ratio of its time to ours, or to None. The function gives the calls."""

    def register(make):
        made = cache(make)
        CASES.extend(pytest.param(title, who, targets.get(who), made, id=f"{title}: {who}") for who in (OURS, *targets))

    return register


def batch(rows, *arguments, **options):
    return partial(wf.fit_many, rows, *arguments, **options), len(rows)


def loop(function, rows):
    return each(function, rows), len(rows)
