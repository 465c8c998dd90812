"""The self-contained HTML report."""

from ._comparison import comparison_page
from ._page import page
from ._section import section
from ._study import Damage, Record, Settings

__all__ = ["Damage", "Record", "Settings", "comparison_page", "page", "section"]
