"""Looking at a sample before any model: its moments and its outliers."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .._fitting.arrays import as_floats
from .._fitting.value_checks import check_values
from .._model.validation import validate_rules
from .._results import display
from .._support.arguments import number, whole_number
from .._support.array_types import Floats, Seed
from .._support.errors import FitError
from .._support.plain_values import plain_record
from .._support.threads import worker_count
from .replicates import replicate, resampled

NO_VARIANCE = 1e-28  # Among values of at most 1, a smaller variance is only rounding error.


@dataclass(frozen=True, eq=False, repr=False)
class Description:
    """The summary of R's descdist. `sd`, `skewness` and `kurtosis` (3 for the normal) are corrected for bias."""

    min: float
    max: float
    median: float
    mean: float
    sd: float
    skewness: float
    kurtosis: float
    n: int
    n_calm: int
    n_missing: int
    boot_skewness: Floats
    """The skewness of each resample; empty unless `n_boot` was given."""
    boot_kurtosis: Floats

    def to_dict(self, *, strict_json: bool = False) -> dict[str, Any]:
        """Returns the summary, without the bootstrap cloud. `strict_json` gives None for NaN and the infinities."""
        names = [field.name for field in fields(self) if not field.name.startswith("boot_")]
        record = {name: getattr(self, name) for name in names}
        return plain_record(record) if strict_json else record

    def __repr__(self) -> str:
        return "\n".join(f"{name:>9}  {display.cell(value)}" for name, value in self.to_dict().items())


def _sd_skewness_kurtosis(samples: Floats, unbiased: bool) -> tuple[Floats, Floats, Floats]:
    """Returns the three along the last axis, for values that were scaled to at most 1."""
    n = samples.shape[-1]
    centred = samples - samples.mean(axis=-1, keepdims=True)
    squares = centred * centred
    m2 = squares.mean(axis=-1)
    m3 = (squares * centred).mean(axis=-1)
    m4 = (squares * squares).mean(axis=-1)
    m2 = np.where(m2 > NO_VARIANCE, m2, np.nan)
    if not unbiased:
        return np.sqrt(np.nan_to_num(m2)), m3 / m2**1.5, m4 / m2**2
    skewness = m3 / m2**1.5 * np.sqrt(n * (n - 1.0)) / (n - 2)
    kurtosis = 3 + (n - 1) / ((n - 2) * (n - 3)) * ((n + 1) * m4 / m2**2 - 3 * (n - 1))
    return np.sqrt(np.nan_to_num(m2) * n / (n - 1)), skewness, kurtosis


def describe(
    x: ArrayLike, *, calm: float | None = None, n_boot: int = 0, rng: Seed = None, workers: int = 1
) -> Description:
    """Returns summary statistics, with `n_boot` resampled points for the Cullen and Frey graph.

    Missing values are left out and counted. As in R, zeros take part; give `calm` to leave calms out as `fit` does.
    """
    values = as_floats(x)
    rules = validate_rules({"calm": calm})
    seen = check_values(values, None, rules)
    values = values[~np.isnan(values) if calm is None else values > rules.calm_edge]
    return summarise(values, int(seen.n_calm), int(seen.n_missing), n_boot, rng, workers)


def summarise(
    values: Floats, n_calm: int, n_missing: int, n_boot: int, rng: Seed, workers: int, unbiased: bool = True
) -> Description:
    """Returns the description of values that have been checked, and from which those left out are gone."""
    if len(values) < 4:
        raise FitError(f"the kurtosis needs at least 4 values, not {len(values)}", "degenerate")
    largest = np.abs(values).max() or 1.0
    scaled = values / largest  # This keeps the fourth powers in range.
    cloud = np.empty((2, whole_number("n_boot", n_boot, 0)))
    sampler = resampled(scaled, None)

    def job(generator: np.random.Generator, piece: slice) -> None:
        samples, _ = sampler(generator, piece.stop - piece.start)
        cloud[:, piece] = _sd_skewness_kurtosis(samples, unbiased)[1:]

    replicate(n_boot, len(values), rng, worker_count(workers), job)
    sd, skewness, kurtosis = _sd_skewness_kurtosis(scaled, unbiased)
    return Description(
        min=float(values.min()),
        max=float(values.max()),
        median=float(np.median(values)),
        mean=float(scaled.mean() * largest),
        sd=float(sd * largest),
        skewness=float(skewness),
        kurtosis=float(kurtosis),
        n=len(values),
        n_calm=n_calm,
        n_missing=n_missing,
        boot_skewness=cloud[0],
        boot_kurtosis=cloud[1],
    )


@dataclass(frozen=True, eq=False, repr=False)
class Trimmed:
    """A sample without its outliers. It can be passed wherever an array is expected."""

    values: Floats
    """What was kept, in order, missing values included."""
    removed: Floats
    mask: NDArray[np.bool_]
    """True for each value of the input that was kept."""
    low: float
    high: float

    @property
    def n_removed(self) -> int:
        """The number of values outside [low, high]."""
        return len(self.removed)

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def __repr__(self) -> str:
        return f"Removed {self.n_removed:,} of {len(self.mask):,} values, outside [{self.low:g}, {self.high:g}]"


def drop_outliers(x: ArrayLike, *, factor: float = 1.5) -> Trimmed:
    """Keeps the values within `factor` interquartile ranges of the quartiles, in one pass, as Otieno's thesis does.

    Wind is skewed, so this also removes real strong winds, and lowers any energy estimate.
    """
    values = as_floats(x)
    finite = np.isfinite(values)
    if not finite.any():
        raise FitError("there is no finite value to take quartiles of", "empty")
    first, third = np.quantile(values[finite], [0.25, 0.75]).tolist()
    reach = number("factor", factor, 0, closed=True) * (third - first)
    low = first - reach
    high = third + reach
    outside = (values < low) | (values > high)
    return Trimmed(values=values[~outside], removed=values[outside], mask=~outside, low=low, high=high)
