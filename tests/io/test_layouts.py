"""Finding the table among its headers and footers, without losing a row."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from weibfast.io import ReadError, read

from .test_columns import ANGLES, SPEEDS, warnings_of
from .test_read import source

HOURS = range(6, 6 + len(SPEEDS))


@pytest.mark.parametrize("heading", ["", "Logger 7\nSite=Ridge\n"])
@pytest.mark.parametrize("row", ["20200131 {:2}:00,{}", "2020-01-31 {:2}:00 {}"])
def test_a_change_in_padding_loses_no_row(heading, row):
    data = read(source(heading + "\n".join(map(row.format, HOURS, SPEEDS))), 2)
    assert_array_equal(data.speed, SPEEDS)
    assert_array_equal(data.time, np.datetime64("2020-01-31T00") + np.array(HOURS))


def test_a_row_with_an_unknown_spelling_of_its_time_is_no_header():
    times = ["2020-01-31 @ 6h"] * 3 + ["2020-01-31 10:00"] * 9
    assert_array_equal(read(source("\n".join(map("{},{}".format, times, SPEEDS))), 2).speed, SPEEDS)


def test_rows_above_the_table_are_counted():
    rows = [f"2020-01-31 {hour}:00,{speed}" for hour, speed in zip(HOURS, SPEEDS, strict=True)]
    content = "\n".join([*rows[:3], "time,speed", *rows[3:]])
    assert "look like rows of data were skipped: 3" in warnings_of(read(source(content)))
    assert not warnings_of(read(source(content), header_line=4))


WRAPPED = pd.DataFrame({"Wind speed\nmax": 30.5, "Wind speed\n(m/s)": SPEEDS, "Wind\ndirection\n(deg)": ANGLES})


@pytest.mark.parametrize("options", [{}, {"header_line": 1}, {"header_line": 1, "data_line": 6}])
@pytest.mark.parametrize("mark", ",;\t")
def test_line_breaks_in_names(mark, options):
    data = read(source(2 * WRAPPED.to_csv(index=False, sep=mark)), **options)
    assert_array_equal([data.speeds["Wind speed (m/s)"], data.direction], [2 * SPEEDS, 2 * ANGLES])


def test_lines_keep_their_numbers_under_wrapped_names():
    with pytest.raises(ReadError, match="line 18: 'iced'"):
        read(source(WRAPPED.to_csv(index=False) + "30.5,iced,10\n"))


def test_two_aligned_header_rows_with_a_name_of_several_words():
    header = [
        "                    Wind    Wind      Hi      Hi  Hi Solar",
        "      Date  Time   Speed     Dir   Speed     Dir      Rad.",
    ]
    rows = map("2020-01-31 {:2}:00 {:7} {:7}    30.5      10       400".format, HOURS, SPEEDS, ANGLES)
    data = read(source("\n".join([*header, *rows])))
    assert_array_equal([data.speed, data.direction], [SPEEDS, ANGLES])


MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


@pytest.mark.parametrize("first_column", [None, "Day", "Rank"])
def test_months_with_no_year(first_column):
    frame = pd.DataFrame([SPEEDS] * 12, pd.RangeIndex(1, 13, name=first_column), MONTHS)
    data = read(source(frame.to_csv(index=bool(first_column))), by="month")
    assert_array_equal([data.speed, data.keys["month"]], [12 * SPEEDS, 12 * list(range(1, 13))])


@pytest.mark.parametrize("n_texts", [9, 12])
@pytest.mark.parametrize("others", [{}, {"site": "Ridge"}, {"site": "Ridge", "temp": 1.5}])
def test_a_workbook_with_decimal_commas_as_text(others, n_texts):
    cells = [*(str(speed).replace(".", ",") for speed in SPEEDS[:n_texts]), *SPEEDS[n_texts:]]
    content = io.BytesIO()
    pd.DataFrame({**others, "speed": cells}).to_excel(content, index=False, engine="xlsxwriter")
    assert_array_equal(read(source(content.getvalue())).speed, SPEEDS)


def test_xls():
    """The file was written by xlwt from SPEEDS and ANGLES, with a time for each hour."""
    content = (Path(__file__).parents[1] / "data" / "hourly.xls").read_bytes()
    data = read(source(content))
    assert_array_equal([data.speed, data.direction], [SPEEDS, ANGLES])
    assert data.time[-1] == np.datetime64("2020-01-31T11:00")
    with pytest.raises(ReadError, match="damaged"):
        read(source(content[:600]))
    for size in range(1000, 5000, 250):
        with pytest.raises(ReadError, match="damaged"):
            read(source(content[:size]))
