"""The check that lets a block of text go straight to polars."""

import csv
import io

from hypothesis import given
from hypothesis import strategies as st

from weibfast.io._delimited import full_rows

cells = st.text(',;" a1\u00ac\u00a2\u00ca', max_size=9)  # in UTF-8 the last three end in , " and a line end, plus 128


def written(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


@given(st.integers(1, 5).flatmap(lambda width: st.lists(st.lists(cells, min_size=width, max_size=width), min_size=1)))
def test_what_the_csv_module_writes_is_full_rows(rows):
    assert [full_rows(written(rows), ord(","), len(rows[0]) + more) for more in (0, 1)] == [len(rows), None]


@given(st.lists(st.lists(cells, min_size=1, max_size=3), min_size=1))
def test_rows_of_other_widths_never_cancel(rows):
    expected = len(rows) if all(len(row) == 2 for row in rows) else None
    assert full_rows(written(rows), ord(","), 2) == expected


@given(st.integers(0, 20), st.sampled_from(['5"a",b', ' "a",b', '"a,b', '"a\nb",c']))
def test_doubtful_quotes_are_found_at_any_offset(offset, row):
    assert full_rows(f"{'x' * offset},y\n{row}\nx,y\n".encode(), ord(","), 2) is None
