"""The list of cases. Each times weibfast and then its peers; `count` scales a run to one series or replicate."""

from functools import cache, partial

import pytest

import weibfast as wf

from .peers import each

OURS = "weibfast"
CASES = []


def case(title, *peers, table="other"):
    """Registers a function that gives the call and the count for us and for each peer. `table` is where it is shown."""

    def register(make):
        made = cache(make)
        CASES.extend(pytest.param(table, title, who, made, id=f"{title}: {who}") for who in (OURS, *peers))

    return register


def batch(rows, *arguments, **options):
    return partial(wf.fit_many, rows, *arguments, **options), len(rows)


def loop(function, rows):
    return each(function, rows), len(rows)
