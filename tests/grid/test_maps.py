"""Maps of fits: their labels, the functions that take them, and quantile mapping."""

import pickle

import dask
import mpmath
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats

import weibfast as wf
from weibfast import wind
from weibfast._inference.quantile_map import through_tails
from weibfast._model.families import FAMILIES
from weibfast._results.attributes import options_of, rows_of
from weibfast.plot._maps import map_panels

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
PLACES = {"lat": [52.1, 51.1, 50.1], "lon": [1.0, 2, 3]}
K = xr.DataArray(np.linspace(1.6, 2.8, 9).reshape(3, 3), PLACES)
A = xr.DataArray(np.linspace(5, 9, 9).reshape(3, 3), PLACES)
CURVE = [3, 12, 25], [0, 2000, 2000]


def cube(steps=2000):
    values = A.values * np.random.default_rng(0).weibull(K.values, (steps, 3, 3))
    time = pd.date_range("2001", periods=steps, freq="5h")
    return xr.DataArray(values, {"time": time, **PLACES}, name="wind_speed_80m", attrs={"units": "m/s"})


def scrambled(array):
    return array.isel(lat=slice(None, None, -1), lon=[1, 2, 0]).transpose("lon", ..., "lat")


def assert_same_by_label(found, expected, **tolerance):
    xr.testing.assert_allclose(found.reindex_like(expected).transpose(*expected.dims), expected, **tolerance)


@pytest.mark.parametrize(
    ("dist", "options"),
    [
        ("weibull", {}),
        ("rayleigh", {"calm": 1, "calm_policy": "truncate"}),
        ("gamma", {"recording": "auto"}),
        ("weibull", {"threshold": -0.5, "errors": "serial"}),
    ],
)
@pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
def test_a_saved_grid_gives_the_fits_of_its_cells(tmp_path, dist, options):
    speed = cube().round(1)
    speed = speed.where(speed > 1, 0)
    speed[::3, 1, 1] = 0
    wf.grid.fit(speed.chunk(time=500), dist, **options).to_netcdf(tmp_path / "fits.nc")
    maps = wf.grid.to_fits(xr.load_dataset(tmp_path / "fits.nc"))
    direct = wf.fit_many(speed.values, dist, axis=0, **options)
    assert_allclose(maps.cov, direct.cov, rtol=1e-9)
    for figure in wind.power_density, lambda fits: wind.annual_energy(fits, *CURVE), wind.max_energy_speed:
        assert_same_by_label(figure(maps), A.copy(data=figure(direct)), rtol=1e-9)
    assert_same_by_label(wf.gof(maps, scrambled(speed)).ad, A.copy(data=wf.gof(direct, speed.values, axis=0).ad))
    assert_allclose(maps.confint()[next(iter(maps.params))], direct.confint()[next(iter(maps.params))], rtol=1e-9)


def test_a_dataset_of_release_1_1_has_no_limit_and_still_gives_the_energy():
    speed = cube().round()
    full = wf.grid.fit(speed, recording="auto", calm_policy="truncate")
    old = full.drop_vars(["calms_below", "rounding_offset", "calms_apart", "cor_shape_scale"])
    assert_allclose(wind.power_density(old), wind.power_density(full), rtol=1e-9)


def test_sectors_weighted_by_their_frequency_give_the_cell():
    u, v = np.random.default_rng(0).normal(2, 5, (2, 2000, 3, 3))
    u[::500] = v[::500] = 0
    climate = wf.grid.fit(xr.Dataset({"u100": cube().copy(data=u), "v100": cube().copy(data=v)}), by="sector")
    assert_allclose((wind.power_density(climate) * climate["frequency"]).sum("sector"), climate["power_density"])


def test_a_masked_dataset_and_a_doubt_without_its_figures():
    speed = cube()
    speed[5, 0, 0] = 999
    with pytest.warns(wf.doubts.OutliersWarning):
        result = wf.grid.fit(speed)
    maps = wf.grid.to_fits(result.where(result["lon"] < 3))
    assert_array_equal(maps.status.sel(lat=50.1), ["ok", "ok", "empty"])
    assert "some values lie far above" in maps[0, 0].doubts["outliers"]


def test_an_atlas_goes_to_hub_height_by_label():
    alpha = 0.02 * A
    atlas = wf.Fits.from_params("weibull", shape=K, scale=scrambled(A))
    high = wind.at_height(atlas, 50, 100, alpha=scrambled(alpha))
    assert_same_by_label(high.params["scale"], A * 2**alpha)
    assert_same_by_label(wind.power_density(high), 0.6125 * (A * 2**alpha) ** 3 * special.gamma(1 + 3 / K))
    assert_same_by_label(wind.at_height(cube(), 50, 100, alpha=scrambled(alpha)), cube() * 2**alpha)
    one = wind.at_height(atlas.sel(lat=51.1, lon=3), 50, 100, rule="justus")
    assert wind.at_height(atlas, 50, 100, rule="justus").params["shape"].sel(lat=51.1, lon=3) == one.params["shape"]
    assert list(atlas.to_pandas().loc[5, ["lat", "lon"]]) == [51.1, 3]


def test_parameters_broadcast_and_missing_cells_are_empty():
    fits = wf.Fits.from_params(shape=2, scale=[7, np.nan], threshold=[[0], [1]])
    assert_array_equal(fits.status, [["ok", "empty"]] * 2)
    assert_allclose(fits.mean()[:, 0], stats.weibull_min.mean(2, [0, 1], 7))
    assert wf.Fits.from_params(shape=K[:, 0].drop_vars("lon"), scale=A[0].drop_vars("lat")).shape == (3, 3)
    with pytest.raises(ValueError, match=r"1 of its values do not, such as -9999; replace"):
        wf.Fits.from_params(shape=2, scale=[7, -9999])
    with pytest.raises(ValueError, match="nothing for the value labelled"):
        wf.Fits.from_params(shape=K, scale=A.assign_coords(lon=[7, 8, 9]))


@pytest.mark.parametrize("function", ["pdf", "cdf", "sf"])
def test_functions_follow_labels_through_saving_pickling_and_indexing(tmp_path, function):
    speed = cube(40)
    for fits in wf.fit_many(speed, axis="time"), wf.grid.to_fits(wf.grid.fit(speed)):
        shape, scale = (np.asarray(fits.params[name]) for name in ("shape", "scale"))
        expected = speed.copy(data=getattr(stats.weibull_min, function)(speed, shape, 0, scale))
        fits.save(tmp_path / "fits.json")
        for each in fits, wf.load(tmp_path / "fits.json"), pickle.loads(pickle.dumps(fits)), fits[::-1, ...]:
            found = getattr(each, function)(scrambled(speed))
            assert found.dims == scrambled(speed).dims
            assert_same_by_label(found, expected)
        part = speed[:, 1:].assign_coords(lat=speed["lat"][1:].astype("f4"))
        assert_allclose(getattr(fits, function)(part), expected[:, 1:])


def test_figures_of_fit_many_stay_plain_arrays():
    fits = wf.fit_many(cube(), axis="time")
    assert type(fits.params["shape"]) is type(fits.cdf(5)) is type(wind.power_density(fits)) is np.ndarray
    assert not fits.keys


def test_other_dimensions_broadcast_unless_they_could_be_the_same():
    atlas = wf.Fits.from_params(shape=K, scale=A)
    assert atlas.sf(xr.DataArray([10, 20], dims="speed")).dims == ("speed", "lat", "lon")
    with pytest.warns(wf.FitWarning, match="paired by position"):
        assert_allclose(atlas.cdf(A.rename(lat="y", lon="x")), 1 - np.exp(-1))


@pytest.mark.parametrize("dist", FAMILIES)
def test_isf_inverts_sf_far_into_the_tail(dist):
    with wf._support.warning.collected_warnings():
        fit = wf.fit(np.random.default_rng(0).lognormal(2, 0.3, 500), dist)
    chances = np.array([1e-300, 1e-30, 1e-9, 0.3, 0.9])
    if dist not in ("gev", "gpd", "kappa", "wakeby"):  # These fits have an upper end, which rounding blurs.
        assert_allclose(fit.sf(fit.isf(chances)), chances, rtol=1e-10)
    assert_allclose(fit.isf(chances[2:]), fit.to_scipy().isf(chances[2:]), rtol=1e-6)
    assert_array_equal(fit.isf([0, 1, 2, -1, np.nan]), fit.ppf([1, 0, 2, -1, np.nan]))


def test_quantile_map_is_lazy_and_leaves_calms_and_gaps():
    speed = cube(50)
    speed[:4] = np.array([0, np.nan, 0.3, 400])[:, None, None]
    source = wf.grid.fit(cube(), calm=0.3)
    target = wf.Fits.from_params(shape=scrambled(K), scale=scrambled(A) + 1)
    with dask.config.set(scheduler=lambda *arguments, **options: pytest.fail("computed")):
        lazy = wf.quantile_map(scrambled(speed).chunk(time=20, lat=2), source, target)
    expected = ((A + 1) * (speed / source["scale"]) ** (source["shape"] / K)).where(speed > 0.3, speed)
    assert_same_by_label(lazy.compute(), expected, rtol=1e-13)
    assert_allclose(wf.quantile_map(speed.values, source, target), expected.transpose(*speed.dims), rtol=1e-13)
    with pytest.raises(ValueError, match=r"source\.sel\(season="):
        wf.quantile_map(speed, wf.grid.fit(cube(), by="season"), target)


def test_quantile_map_is_exact_in_both_tails():
    source = wf.Fit.from_params("weibull", shape=2, scale=8)
    speeds = np.array([1e-200, 1e-5, 7, 100, 2000])
    assert np.isinf(source.ppf(source.cdf(speeds[3])))
    found = wf.quantile_map(speeds, source, wf.Fit.from_params("llogis", shape=200, scale=5))
    assert_allclose(found, [float(5 * mpmath.expm1((mpmath.mpf(x) / 8) ** 2) ** 0.005) for x in speeds], rtol=1e-12)
    target = wf.Fit.from_params("weibull", shape=3, scale=6, threshold=1)
    models = options_of(source), options_of(target)
    general = through_tails(models, speeds, rows_of(source).estimates, rows_of(target).estimates)
    assert_allclose(wf.quantile_map(speeds, source, target), general, rtol=1e-12)


def years(calendar):
    time = xr.date_range("2001-01-01", "2013-03-01", freq="D", calendar=calendar)
    values = A.values * np.random.default_rng(1).weibull(K.values, (len(time), 3, 3))
    return xr.DataArray(values, {"time": time, **PLACES}, attrs={"units": "m/s"})


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day", "all_leap", "julian"])
@pytest.mark.parametrize("is_lazy", [False, True])
def test_a_map_of_the_50_year_wind(calendar, is_lazy):
    speed = years(calendar)
    with pytest.warns(wf.FitWarning, match=r"left out: 2013 \(16%\)"):
        found = wind.extremes(speed.chunk(time=500, lat=2) if is_lazy else speed)
    maxima = speed.groupby("time.year").max()[:-1]
    expected = xr.apply_ufunc(
        lambda x: stats.gumbel_r.isf(0.02, *stats.gumbel_r.fit(x)), maxima, input_core_dims=[["year"]], vectorize=True
    )
    assert_same_by_label(found.return_level(50).drop_vars("period"), expected, rtol=1e-8)
    assert found.return_level([10, 50]).dims == ("period", "lat", "lon")
    assert found.return_level(50).units == "m/s"


@pytest.mark.parametrize("dist", ["gumbel", "gev"])
@pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
def test_each_cell_of_the_extremes_is_that_of_its_series(dist):
    speed = years("360_day")[:, :2]
    speed[400:600, 0, 0] = np.nan
    speed[800:1000, 0, 1] = 3.3
    speed[:, 1, 0] = np.nan
    speed[7, 1, 1] = -999
    found = wind.extremes(speed, dist=dist, method="lmom")
    assert_array_equal(found.fit.status, [["ok"] * 3, ["empty", "invalid", "ok"]])
    low, high = found.confint(50)
    for cell in (0, 0), (0, 1), (1, 2):
        one = wind.extremes(speed[(..., *cell)], dist=dist, method="lmom")
        assert_allclose(found.return_level(50)[cell], one.return_level(50), rtol=1e-12)
        assert_allclose([low[cell], high[cell]], one.confint(50), rtol=1e-8)


def test_extremes_name_the_cells_with_gaps_or_codes():
    speed = years("noleap").sel(time=slice("2012"))
    speed[400:600, 0, 0] = np.nan
    speed[9, 2, 2] = 999
    with pytest.warns(wf.FitWarning) as raised:
        wind.extremes(speed)
    assert [str(each.message).split("concerns ")[1] for each in raised] == ["lat 52.1, lon 1.0", "lat 50.1, lon 3.0"]


def test_the_output_says_where_it_came_from(tmp_path):
    cube().to_dataset().assign_attrs(history="made up").to_netcdf(tmp_path / "a.nc")
    about = wf.grid.fit(wf.grid.open_speed(tmp_path / "a.nc"), by="season").attrs
    assert (about["source_variable"], about["source_height"]) == ("wind_speed_80m", 80)
    assert (about["time_coverage_start"], about["time_coverage_end"]) == ("2001-01-01T00:00:00", "2002-02-21T11:00:00")
    assert about["history"] == f"made up\nweibfast {wf.__version__}: weibull mle fits by season of wind_speed_80m"


@pytest.mark.parametrize(
    ("name", "height"), [("U50M", 50), ("si10", 10), ("U850", None), ("ws_10min", None), ("speed in 0.1 m/s", None)]
)
def test_only_a_stated_height_is_written(name, height):
    assert wf.grid.fit(cube(50).rename(name)).attrs.get("source_height") == height


def test_panels_share_one_colour_scale():
    result = wf.grid.fit(cube(), by="month")
    (block,) = map_panels(result, ["scale"], ["month"]).subfigs
    *panels, _colour_bar = block.axes
    assert panels[0].get_gridspec().get_geometry() == (3, 4)
    assert {ax.collections[0].get_clim() for ax in panels} == {
        (result["scale"].min().item(), result["scale"].max().item())
    }


def test_maps_in_another_unit_are_not_taken_for_metres_a_second_in_silence():
    maps = wf.grid.fit(wind.convert(cube(), "m/s", "knots"), power_curve=CURVE)
    with pytest.warns(wf.FitWarning, match="unit='knots'"):
        fits = wf.grid.to_fits(maps)
    assert_allclose(wind.power_density(fits, unit="knots"), maps["power_density"])
    with pytest.warns(wf.FitWarning, match="unit='knots'"):
        wf.Fits.from_params(shape=maps["shape"], scale=maps["scale"])


def test_maps_whose_axes_have_other_names_are_not_crossed():
    with pytest.raises(ValueError, match="rename them"):
        wf.Fits.from_params(shape=K, scale=A.rename(lat="latitude", lon="longitude"))


def test_a_cube_at_another_height_says_so():
    assert wf.grid.fit(wind.at_height(cube(), 80, 140, alpha=0.1)).attrs["source_height"] == 140


def test_a_map_of_air_density_is_matched_by_label():
    density = wind.air_density(elevation=A.copy(data=[[0, 900, 900], [2500, np.nan, 0], [40, 900, -300]]))
    fits = wf.Fits.from_params(shape=K, scale=A)
    cubes = A**3 * special.gamma(1 + 3 / K)
    assert_same_by_label(wind.power_density(fits, air_density=scrambled(density)), 0.5 * density * cubes)
    speeds = np.linspace(0, 25, 250_001)[:, None, None]
    power = np.interp(speeds * (density.values / 1.225) ** (1 / 3), *CURVE)
    means = integrate.trapezoid(power * stats.weibull_min.pdf(speeds, K, scale=A), speeds, axis=0)
    assert_same_by_label(wind.annual_energy(fits, *CURVE, air_density=scrambled(density)), A.copy(data=8760 * means))
    with pytest.raises(ValueError, match="kg/m3"):
        wind.capacity_factor(fits, *CURVE, air_density=1000 * density)
