import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose
from scipy import integrate, stats

from weibfast import r

X = 8 * np.random.default_rng(0).weibull(2, 60)
ROWS = {"left": np.where(X < 3, np.nan, X // 2 * 2), "right": np.where(X > 13, np.nan, X // 2 * 2 + 2)}
FITS = [r.fitdist(X, name) for name in ("weibull", "norm")]
CENSORED = [r.fitdistcens(ROWS, name) for name in ("weibull", "lnorm")]


@pytest.fixture(autouse=True)
def drawn_and_closed():
    yield
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


def curves(ax):
    return [line for line in ax.lines if line.get_label() in ("weibull", "norm", "lnorm")]


@pytest.mark.parametrize("name", ["denscomp", "cdfcomp", "qqcomp", "ppcomp", "cdfcompcens", "qqcompcens", "ppcompcens"])
def test_the_common_arguments_take_effect(name):
    draw, fits = getattr(r, name), CENSORED if name.endswith("cens") else FITS
    ax = draw(fits, fitcol=["grey50", 2], fitlwd=2, xlegend="topleft", main="$x_", cex_lab=2, plotstyle="ggplot")
    assert [to_hex(line.get_color()) for line in curves(ax)] == ["#808080", "#df536b"]
    assert [to_hex(line.get_color()) for line in ax.get_legend().get_lines()] == ["#808080", "#df536b"]
    ax = draw(fits[0], legendtext="One label", xlogscale=True)
    assert ([text.get_text() for text in ax.get_legend().texts], ax.get_xscale()) == (["One label"], "log")
    assert draw(fits, addlegend=False).get_legend() is None
    with pytest.raises(TypeError, match="no argument 'fitcolour'"):
        draw(fits, fitcolour=1)


def test_counts_and_densities():
    ax = r.denscomp(FITS[0], probability=False, breaks=np.arange(0, 25, 4), demp=True, xlim=(0, 30))
    assert_allclose([bar.get_height() for bar in ax.patches], np.histogram(X, np.arange(0, 25, 4))[0], atol=1e-9)
    speeds, heights = curves(ax)[0].get_data()
    assert speeds[-1] == 30
    assert_allclose(heights, 4 * 60 * FITS[0].fit.to_scipy().pdf(speeds))
    assert integrate.trapezoid(*ax.lines[-1].get_data()[::-1]) == pytest.approx(4 * 60, rel=0.05)


@pytest.mark.parametrize(("options", "positions"), [({"a_ppoints": 0}, 61), ({"use_ppoints": False}, 60)], ids=str)
def test_plotting_positions(options, positions):
    assert_allclose(curves(r.ppcomp(FITS[0], **options))[0].get_ydata(), np.arange(1, 61) / positions)


def test_the_band_is_that_of_the_bootstrap_quantiles():
    b = r.bootdist(FITS[0], niter=50, rng=0)
    ends, shares = r.CIcdfplot(b, "quantile", CI_level=0.9, CI_fill="pink").lines[-1].get_data()
    assert_allclose(ends, r.quantile(b, shares, CI_level=0.9).quantCI["95 %"])
    ax = r.CIcdfplot(r.bootdistcens(CENSORED[0], 20, rng=0), "probability", CI_type="less", CI_only=True)
    assert sum(line.get_visible() for line in ax.lines) == 1


def test_likelihood_pictures():
    shapes, heights = r.llcurve(X, "weibull", "shape", 1, 3, fix_arg={"scale": 8}).lines[0].get_data()
    assert_allclose(heights, stats.weibull_min.logpdf(X, shapes[:, None], 0, 8).sum(axis=1))
    table = r.llsurface(X, "gamma", ["shape", "scale"], [2, 1], [4, 3], lseq=3).collections[0].get_array()
    assert table.reshape(3, 3)[0, 2] == pytest.approx(stats.gamma.logpdf(X, 4, 0, 1).sum())
    assert len(r.llplot(r.fitdist(X, "gev"), lseq=6, fit_show=True).axes) == 3
    assert len(r.llplot(CENSORED[0], lseq=6).axes) == 1


def test_figures_have_their_panels():
    counts = [
        r.plot(FITS[0], demp=True, breaks=5, col="orange"),
        r.plot(CENSORED[0]),
        r.plot(r.bootdist(FITS[0], niter=20, rng=0), enhance=True, trueval=[2, 8]),
        r.plotdist(X - 8),
        r.plotdist(X, "gamma", {"shape": 3, "scale": 2}),
        r.plotdistcens(ROWS, Turnbull_confint=True),
        r.plotdistcens(ROWS, "lnorm", {"meanlog": 2, "sdlog": 1}, NPMLE=False, rightNA=15),
    ]
    assert [len(figure.axes) for figure in counts] == [4, 3, 1, 2, 4, 1, 1]
