"""Importing what an extra provides, with the way out when it is not installed."""

from importlib import import_module
from typing import Any


def require(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"this needs {error.name}, which comes with weibfast's {extra!r} extra: "
            f'run pip install ".[{extra}]" in weibfast\'s source folder',
            name=error.name,
        ) from error
