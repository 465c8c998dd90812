"""A wind climate by sector, as `gof` and `bootstrap` see it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol, runtime_checkable

import numpy as np

from .._fitting.directions import DirectedRecord
from .._fitting.groups import GroupedRecord
from .._results.attributes import calm_edge, options_of, rows_of
from .._results.fits import Fits
from .._support.array_types import Floats
from .._support.warning import collected_warnings
from .estimates import Bootstrap, Estimate
from .pivots import signed_factors

SHARE_CORRECTION = 1e-9  # This keeps the log of an empty sector's share finite.


@runtime_checkable
class Climate(Protocol):
    """`wind.Sectors`, which lies in a layer above this one."""

    @property
    def fits(self) -> Fits: ...
    @property
    def centres(self) -> Floats: ...
    @property
    def frequencies(self) -> Floats: ...
    @property
    def calm(self) -> float: ...


@dataclass(frozen=True)
class SectorData:
    """The record that a climate was fitted to."""

    fits: Fits  # These are the climate's, except that they need no screening, which the record has had.
    record: DirectedRecord
    edge: float  # Speeds up to this are calms.

    @staticmethod
    def of(climate: Climate, speed: Any, direction: Any, weights: Any) -> "SectorData":
        options = options_of(climate.fits)
        if direction is None:
            raise ValueError("Sectors need the record's directions too; pass direction")
        if options.source != "values":
            raise ValueError("these Sectors were not fitted to a record, so there is none to compare them with")
        fits = Fits(replace(options, screen=False), rows_of(climate.fits).array, climate.fits.keys)
        edge = max(map(calm_edge, fits))
        record = DirectedRecord.of(speed, direction, len(fits), weights, options, float(climate.centres[0]))
        # The climate does not say whether it shared out the speeds that have no direction, but its counts do.
        for each in record, record.with_undirected_shared(edge):
            data = SectorData(fits, each, edge)
            if np.allclose(data.totals(each.weights)[:-1], fits.n):
                return data
        raise ValueError("these are not the speeds, directions and weights that the Sectors were fitted to")

    def totals(self, weights: Floats | None) -> Floats:
        """Returns the weight of the speeds above calm in each sector, and then that of those without one."""
        windy = self.record.speeds > self.edge
        sectors = np.nan_to_num(self.record.sectors[windy], nan=self.record.count).astype(np.intp)
        return np.bincount(sectors, None if weights is None else weights[windy], self.record.count + 1).astype(float)

    def shares(self, weights: Floats) -> Floats:
        """Returns the frequency of each sector and then the share of the calms, under these weights of the rows."""
        totals = self.totals(weights)
        calms = weights[self.record.speeds <= self.edge].sum()
        calm = calms / (calms + totals.sum())
        return np.append((1 - calm) * totals[:-1] / totals[:-1].sum(), calm)

    def groups(self, workers: int) -> GroupedRecord:
        """Returns a group for each sector. Its `times` are the numbers of the record's rows."""
        return replace(self.record.split(self.edge, workers).select(np.arange(self.record.count)), sector_key=None)


@dataclass(frozen=True, eq=False, repr=False)
class ClimateBootstrap(Bootstrap):
    """The bootstrap of `Sectors`. The parameters' summaries are by sector, and `apply` is given whole climates."""

    climate: Any = None
    shares: Any = None
    """For each replicate, the frequency of each sector and then the share of the calms."""

    def _climates(self, fits: Fits, shares: Floats) -> list[Any]:
        return [
            replace(self.climate, fits=each, frequencies=own[:-1], calm=float(own[-1]))
            for each, own in zip(fits, shares, strict=True)
        ]

    def apply(self, function: Callable[[Any], Any]) -> Estimate:
        """Returns the uncertainty of any function of the climate, such as its annual energy."""
        # A pivot's shares deviate on the log scale by the same factor as its parameters do.
        own = np.append(self.climate.frequencies, self.climate.calm) + SHARE_CORRECTION
        factors = signed_factors(options_of(self.fit), self._widening, self.n_boot)[:, None]
        pivoted = np.where(self.shares > 0, own * ((self.shares + SHARE_CORRECTION) / own) ** factors, 0)
        pivoted /= pivoted.sum(axis=1, keepdims=True)
        estimate = function(self.climate)
        with collected_warnings():  # A thin sector may fail in many replicates, and `n_failed` counts those.
            values, pivots = (
                np.array([function(each) for each in self._climates(fits, shares)], np.float64)
                for fits, shares in zip(self._replicates_and_pivots, (self.shares, pivoted), strict=True)
            )
        return Estimate(estimate, values, pivots)
