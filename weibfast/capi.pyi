from typing_extensions import Unpack

from ._model.options import FitOptions

__all__ = ["Fitter"]

class Fitter:
    def __init__(self, dist: str = "weibull", **options: Unpack[FitOptions]) -> None: ...
