"""The self-contained HTML report."""

from ._page import page
from ._section import section
from ._study import Record, Settings

__all__ = ["Record", "Settings", "page", "section"]
