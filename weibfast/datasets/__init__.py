"""Two sample data sets, each a dict of NumPy arrays, and the files for the manual's examples."""

import csv
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._support.arguments import choose
from .._support.atomic_files import FilePath, write_text
from ._examples import example_texts

__all__ = ["maiduguri", "nycflights13", "path", "write_examples"]

Name = Literal["maiduguri", "nycflights13"]


def path(name: Name) -> Path:
    """Returns the CSV file of "maiduguri" or "nycflights13"."""
    return Path(__file__).with_name(choose("name", name, ("maiduguri", "nycflights13")) + ".csv")


def _columns(name: Name) -> list[tuple[str, ...]]:
    """Returns the text of each column, without its heading."""
    with path(name).open(newline="", encoding="ascii") as file:
        _header, *lines = csv.reader(file)
    return list(zip(*lines, strict=True))


def _numbers(texts: tuple[str, ...]) -> NDArray[np.float64]:
    return np.array([float(text or "nan") for text in texts])


def maiduguri() -> dict[str, NDArray[Any]]:
    """Returns the monthly mean wind `speed` in m/s at 10 m in Maiduguri, Nigeria, by `year` and `month`, 1985 to 2011.

    Measured by the Nigerian Meteorological Agency, and printed as Table 2.1 by Gongsin and Saporu.
    Only their November results were computed from these values.
    """
    year, month, speed = _columns("maiduguri")
    return {"year": np.array(year, np.int64), "month": np.array(month, np.int64), "speed": _numbers(speed)}


def nycflights13() -> dict[str, NDArray[Any]]:
    """Returns 2013's hourly wind at three New York airports: `station`, `time` (UTC), `speed` (mph), `direction`.

    From the nycflights13 package by Hadley Wickham (CC0), which took it from the Iowa Environmental Mesonet.
    Speeds are whole knots of 1.15078 mph, under 3 knots is recorded as 0, and one false 1,048 mph is kept.
    """
    station, time, speed, direction = _columns("nycflights13")
    return {
        "station": np.array(station),
        "time": np.array([text.removesuffix("Z") for text in time], "datetime64[ms]"),
        "speed": _numbers(speed),
        "direction": _numbers(direction),
    }


def write_examples(folder: FilePath = ".") -> None:
    """Writes the four files that the manual's examples read. It refuses to replace a file that differs from its own.

    winds.csv is `nycflights13`. mast.csv and reference.csv are simulated: a year of ten-minute values at three heights
    with one dead spell, and ten hourly years nearby. turbine.csv is a made-up power curve of 3 MW.
    """
    texts = {Path(folder, name): text for name, text in example_texts(path("nycflights13")).items()}
    for file, text in texts.items():
        if file.exists() and file.read_text(encoding="ascii", errors="replace") != text:
            raise FileExistsError(f"{file} exists already; write the examples into an empty folder")
    for file, text in texts.items():
        write_text(file, text)
