"""`Sectors`, a wind climate by direction, and the ways to make one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._fitting.arrays import as_floats
from .._fitting.directions import DirectedRecord, fit_sectors, sector_options
from .._model.options import FitOptions
from .._results import display, saving
from .._results.attributes import ReadOnlyDict, options_of, rows_of, windy_share
from .._results.doubts import CLASSES, code_texts, warn_of
from .._results.fits import Fit, Fits, doubt_sentences
from .._results.loading import fits_in, floats_in
from .._results.rescaling import rescaled
from .._results.rows import FitRows
from .._support.arguments import choose, number
from .._support.array_types import Floats
from .._support.atomic_files import FilePath, write_text
from .._support.compass import checked_offset, sector_centres
from .._support.threads import worker_count
from .._support.units import convert
from .._support.warning import warn
from . import _hand_offs

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ..io import FrequencyTable
    from ..io._sources import Source

PowerCurve = Sequence[ArrayLike] | NDArray[Any]  # This is a pair: the speeds in m/s, and the power at each.
# These are rules of thumb.
TOTAL_TOLERANCE = 0.02  # Printed frequencies may miss their total by this share, because they are rounded.
SHAPE_SCALE_DIVIDE = 4  # The wind's Weibull k lies below this, and its largest A in m/s above.
# Doubts that a record as a whole can raise, and that all its sectors then share.
OF_THE_RECORD = ("outliers", "tiny_values", "stuck", "saturated", "surplus_calms", "mixed_steps", "autocorrelated")


def _height(height: float | None) -> float | None:
    return None if height is None else number("height", height, 0)


@dataclass(frozen=True, eq=False, repr=False)
class Sectors:
    """A wind climate: a fit and a frequency for every sector. The frequencies and `calm` add up to 1.

    The `to_` methods take the speeds to be in m/s unless `unit` says otherwise. docs/wind.md says how each keeps the
    energy of a climate that has calms.
    """

    fits: Fits
    centres: Floats
    """In degrees from north."""
    frequencies: Floats
    calm: float
    """The share of calms, which have no direction."""
    n_undirected: int
    """Speeds above calm that have no direction. Their time is shared in proportion, or by speed class if asked."""
    height: float | None = None
    """In metres, where it is known."""
    record_doubts: Mapping[str, str] = field(default_factory=ReadOnlyDict)
    """The doubts about the record as a whole, such as those about its directions, which no one sector has."""
    n_screened: int = 0
    """The number of rows whose speed or direction `screen=True` left out."""

    @property
    def doubts(self) -> Mapping[str, str]:
        """The reasons not to trust the climate: for each code, a sentence. `fits.doubts` has them by sector."""
        found = doubt_sentences(self.fits)
        has_fit = self.fits.status == "ok"
        for code, affected in self.fits.doubts.items():
            if code in OF_THE_RECORD and affected[has_fit].all():  # There is no need to name the sectors.
                found[code] = self.fits[int(affected.argmax())].doubts[code]
        for code, text in self.record_doubts.items():
            found[code] = f"{found[code]}. Also, {text}" if code in found else text
        return ReadOnlyDict(found)

    @classmethod
    def from_params(
        cls,
        frequencies: ArrayLike,
        shape: ArrayLike,
        scale: ArrayLike,
        *,
        calm: float = 0.0,
        height: float | None = None,
        sector_offset: float = 0.0,
    ) -> Sectors:
        """Returns equal sectors with Weibull parameters k and A as a wind atlas gives them.

        The frequencies are shares or percentages, of all the time or of the time that is not `calm`.
        Sector 0 is centred on `sector_offset` degrees.
        """
        shares = as_floats(frequencies, "frequencies")
        windy = 1 - number("calm", calm, 0, 1, closed=True)
        if not np.all(shares >= 0):
            raise ValueError("no frequency may be negative or missing; use 0 for a sector without wind")
        possible_totals = np.array([1, 100, windy, 100 * windy])
        if not np.any(np.abs(shares.sum() / possible_totals - 1) < TOTAL_TOLERANCE):
            raise ValueError(
                f"the frequencies add up to {shares.sum():g}, not 1 or 100; divide them by that, "
                "or give the rest as a share in calm"
            )
        shapes = as_floats(np.atleast_1d(shape), "shape")
        scales = as_floats(np.atleast_1d(scale), "scale")
        if not {len(shapes), len(scales)} <= {1, len(shares)}:
            raise ValueError(f"shape and scale each need one value, or one for each of the {len(shares)} sectors")
        if np.fmax.reduce(scales) < SHAPE_SCALE_DIVIDE < np.fmax.reduce(shapes):
            warn("these shapes look like scales and the scales like shapes; the order is frequencies, k, A")
        options = options_of(Fit.from_params(shape=1, scale=1))
        rows = FitRows.blank(options.family, shares.shape, "empty")
        for sector, (share, k, a) in enumerate(zip(*np.broadcast_arrays(shares, shapes, scales), strict=True)):
            if share > 0 or (k > 0 and a > 0):
                rows[sector] = rows_of(Fit.from_params(shape=k, scale=a))
        fits = Fits(options, rows.array, {"sector": np.arange(len(shares))})
        centres = sector_centres(len(shares), checked_offset(sector_offset))
        return cls(fits, centres, windy * shares / shares.sum(), float(calm), 0, _height(height))

    @classmethod
    def from_tab(cls, source: Source | FrequencyTable, dist: str = "weibull", **options: Unpack[FitOptions]) -> Sectors:
        """Fits the sectors of a WAsP .tab file or an `io.FrequencyTable`, by default with WAsP's rule for a Weibull."""
        from ..io import FrequencyTable, read_tab

        table = source if isinstance(source, FrequencyTable) else read_tab(source)
        options.setdefault("method", "wasp" if dist == "weibull" else "mle")
        fits = table.fit_sectors(dist, **options)
        shares = table.frequencies * windy_share(fits)
        calm = max(1 - float(shares.sum()), 0)
        return cls(
            fits, sector_centres(len(fits), table.offset), shares, calm, n_undirected=0, height=table.height or None
        )

    def save(self, path: FilePath) -> None:
        """Writes the climate as versioned JSON, for `weibfast.load`."""
        own = {name: np.asarray(value).tolist() for name, value in vars(self).items() if name != "fits"}
        fits = saving.batch_out(options_of(self.fits), rows_of(self.fits), self.fits.keys)
        saving.write({"kind": "sectors", **fits, **own}, path)

    def _for_export(self, unit: str, height: float | None = None) -> _hand_offs.ExportedClimate:
        fits = rescaled(self.fits, convert(1.0, unit, "m/s"))
        return _hand_offs.ExportedClimate(fits, self.centres, shares_with_fits(self), height_of(self, height))

    def to_windio(
        self,
        path: FilePath | None = None,
        *,
        name: str = "Wind climate",
        height: float | None = None,
        power_curve: PowerCurve | None = None,
        unit: str = "m/s",
    ) -> str:
        """Returns the YAML of a windIO energy resource, which is also written to `path` if given.

        The calms are folded into A and k. With `power_curve`, as (speeds, power), that turbine's energy is kept.
        """
        text = _hand_offs.windio_text(self._for_export(unit, height), name, power_curve)
        if path is not None:
            write_text(path, text)
        return text

    def to_windkit(
        self,
        *,
        west_east: float = 0.0,
        south_north: float = 0.0,
        crs: Any = 4326,
        height: float | None = None,
        power_curve: PowerCurve | None = None,
        unit: str = "m/s",
    ) -> Any:
        """Returns a windkit Weibull wind climate at one point, folded as for `to_windio`. An unknown height is NaN."""
        return _hand_offs.windkit_dataset(self._for_export(unit, height), (west_east, south_north), crs, power_curve)

    def to_pywake(
        self,
        *,
        ti: ArrayLike = 0.1,
        cut_out: float | None = None,
        power_curve: PowerCurve | None = None,
        unit: str = "m/s",
        **options: Any,
    ) -> Any:
        """Returns a PyWake `UniformWeibullSite`, which gets the other options, such as `shear`.

        `ti` is the turbulence intensity, as one value or one for each sector. The site's speeds end at `cut_out`, in
        m/s, which by default is the end of `power_curve`, or else 25. It warns if PyWake uses it at another height.

        The frequencies leave the calms out, so do not ask PyWake to normalise them. Only families other than the
        Weibull are folded as for `to_windio`.
        """
        return _hand_offs.pywake_site(self._for_export(unit), ti, cut_out, power_curve, options)

    def to_floris(
        self, *, ti: ArrayLike = 0.1, speed_step: float = 0.25, reference_height: float | None = None, unit: str = "m/s"
    ) -> Any:
        """Returns a FLORIS `WindRose`, with the calms in its lowest speed class.

        `ti` is the turbulence intensity, as one value or one for each sector. `reference_height` is the model's
        `reference_wind_height`, usually the hub's, and a climate at another height is refused. Without it, a climate
        below 60 m brings a warning.
        """
        climate = self._for_export(unit, reference_height)
        if reference_height is None:
            _hand_offs.warn_of_low_height(climate)
        return _hand_offs.floris_rose(climate, ti, speed_step)

    def _table(self) -> tuple[str, dict[str, Any]]:
        columns = {"centre": self.centres, "frequency": self.frequencies, **self.fits.params, "n": self.fits.n}
        at = "" if self.height is None else f", at {self.height:g} m"
        columns["status"] = self.fits.status
        if self.fits.doubts.keys() - set(OF_THE_RECORD):
            columns["doubts"] = code_texts(rows_of(self.fits))
        left_out = f", with {self.n_screened:,} rows screened out" if self.n_screened else ""
        family = options_of(self.fits).family.title_with_letters
        return f"{family} by sector, {self.calm:.1%} calm{at}{left_out}", columns

    def __repr__(self) -> str:
        return "\n".join([display.table_text(*self._table()), *display.doubt_lines(self.doubts)])

    def _repr_html_(self) -> str:
        return display.table_html(*self._table()) + display.paragraphs(display.doubt_lines(self.doubts))


def height_of(sectors: Sectors, stated: float | None) -> float | None:
    """Returns the sectors' height. A stated one fills in a height that is unknown, and never relabels a climate."""
    stated = _height(stated)
    if stated and sectors.height and not np.isclose(sectors.height, stated):
        raise ValueError(
            f"these sectors are at a height of {sectors.height:g}, not {stated:g}; start from that, "
            "and use at_height (--to-height) for another"
        )
    return stated or sectors.height


def shares_with_fits(sectors: Sectors) -> Floats:
    """Returns the frequencies, with those of sectors that have no estimate shared among the others."""
    has_fit = ~np.isnan(list(sectors.fits.params.values())).any(axis=0)
    shares = np.where(has_fit, sectors.frequencies, 0)
    if not shares.any():
        raise ValueError("no sector has a fit; use fewer sectors, or a longer record")
    lost = ~has_fit & (sectors.frequencies > 0)
    if lost.any():
        named = ", ".join(map(str, np.flatnonzero(lost)))
        share = sectors.frequencies[lost].sum()
        warn(f"sector {named} has no fit, so its {share:.2%} of the time is shared among the others; use fewer sectors")
    return shares * (sectors.frequencies.sum() / shares.sum())


def sectors_in(content: Mapping[str, Any], version: int) -> Sectors:
    """Returns the sectors in the content of a saved file."""
    fits = fits_in(content, version)
    centres = floats_in(content["centres"])
    shares = floats_in(content["frequencies"])
    calm = number("calm", content["calm"], 0, closed=True)
    if not (fits.shape == centres.shape == shares.shape and np.all(shares >= 0) and np.isclose(shares.sum() + calm, 1)):
        raise ValueError("the frequencies are not those of any climate")
    undirected = number("n_undirected", content["n_undirected"], 0, closed=True)
    stored = content["record_doubts"] if version >= 3 else {}
    doubts = ReadOnlyDict({choose("a doubt", code, CLASSES): display.printable(text) for code, text in stored.items()})
    n_screened = number("n_screened", content.get("n_screened", 0), 0, closed=True)
    return Sectors(fits, centres, shares, calm, int(undirected), _height(content["height"]), doubts, int(n_screened))


def by_sector(
    speed: ArrayLike,
    direction: ArrayLike,
    dist: str = "weibull",
    *,
    sectors: int = 12,
    sector_offset: float = 0.0,
    share_undirected: bool = False,
    weights: ArrayLike | None = None,
    height: float | None = None,
    workers: int = 1,
    **options: Unpack[FitOptions],
) -> Sectors:
    """Fits the speeds of each direction sector. The options are those of `weibfast.fit`.

    `weights`, such as `seasonal_weights` gives, count in the frequencies too. `height` is only noted.

    Sector 0 is centred on `sector_offset` degrees, so 15 makes 12 sectors start at north. Speeds without a direction
    are left out of the fits, unless `share_undirected` shares them out over the sectors by speed class.

    Calms have no direction, so with `recording="auto"` the sectors are truncated at the whole record's calm limit.
    """
    settings = sector_options(dist, options)
    record = DirectedRecord.of(speed, direction, sectors, weights, settings, sector_offset)
    if share_undirected:
        record = record.with_undirected_shared(settings.calm_edge)
    fits, found = fit_sectors(settings, record, worker_count(workers))
    doubts = ReadOnlyDict(found.doubts)
    climate = Sectors(
        fits,
        record.centres,
        found.frequencies,
        found.calm,
        found.undirected,
        _height(height),
        doubts,
        record.n_screened or 0,
    )
    warn_of(climate.doubts)
    return climate
