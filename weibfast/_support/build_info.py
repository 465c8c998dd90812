"""What is installed and running."""

from pathlib import Path
from typing import Any

from .._core.maths import vector
from .version import VERSION


def build_info() -> dict[str, Any]:
    """The `version`, the instruction set in use (`simd`), and those that `WEIBFAST_SIMD` can choose here."""
    return {"version": VERSION, "simd": vector.IN_USE, "simd_available": vector.AVAILABLE}


def get_include() -> str:
    """The folder to put on Cython's `include_path` for `cimport weibfast.capi`."""
    return str(Path(__file__).absolute().parents[2])
