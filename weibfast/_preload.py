"""Loading at start-up what would otherwise be loaded by the first call that needs it."""

import pkgutil
from importlib import import_module
from importlib.util import find_spec
from typing import Literal

from ._support.arguments import choose
from ._support.extras import require

Extra = Literal["plot", "grid", "excel", "jit"]

OWN_MODULES = (
    "_support",
    "_results",
    "_fitting",
    "_inference",
    "_saved",
    "datasets",
    "wind",
    "stats",
    "r",
    "published",
)
NEED_OTHER_PACKAGES = ("weibfast.wind._pywake",)
# These are imported inside functions, by weibfast or by the libraries that it calls.
LIBRARIES = (
    "charset_normalizer",
    "numpy.ma",
    "numpy.random",
    "scipy.linalg",
    "scipy.optimize",
    "scipy.signal",
    "scipy.special",
    "scipy.stats",
)
OF_EXTRAS = {
    "plot": (
        "weibfast.plot",
        "matplotlib.pyplot",
        "matplotlib.backends.backend_agg",
        "matplotlib.backends.backend_svg",
    ),
    "grid": (
        "weibfast.grid",
        "weibfast.grid._wind_toolkit",
        "xarray",
        "dask.array",
        "dask.dataframe",
        "distributed",
        "netCDF4",
        "zarr",
        "h5py",
        "imagecodecs",
    ),
    "excel": ("fastexcel", "xlsxwriter"),
    "jit": ("numba", "weibfast.jit"),
}
# imagecodecs imports each of these when it is first asked for it.
CODECS = ("deflate_decode", "zstd_decode", "h5checksum_fletcher32")


def _load_with_its_modules(name: str) -> None:
    package = import_module(f"weibfast.{name}")
    for module in pkgutil.iter_modules(getattr(package, "__path__", ()), f"{package.__name__}."):
        if module.name not in NEED_OTHER_PACKAGES:
            import_module(module.name)


def preload(*extras: Extra) -> None:
    """Imports all that fitting, inference, wind studies and reading files need, so that no later call waits for it.

    A service calls this once at start-up. Name any extras that it also uses, as in `preload("plot", "grid")`.
    """
    for name in OWN_MODULES:
        _load_with_its_modules(name)
    for name in LIBRARIES:
        import_module(name)
    if find_spec("polars"):  # Files are read with it, but it has no build for free-threaded Python.
        _load_with_its_modules("io")
    if find_spec("pandas"):  # `to_pandas` needs it, and it imports more when it first meets text.
        import_module("pandas").DataFrame({"text": [""]})
    chosen = [choose("extra", extra, OF_EXTRAS) for extra in extras]
    for extra in chosen:
        for name in OF_EXTRAS[extra]:
            require(name, extra)
    if "grid" in chosen:
        import_module("xarray").backends.list_engines()  # This imports every installed reader, as opening a file may.
        for codec in CODECS:
            getattr(import_module("imagecodecs"), codec)
