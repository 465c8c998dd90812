"""What the caller asks of the reader. Whatever is left as None is found from the file."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from ._sources import Source

Selector = str | int
"""A column's name, or its position from 1."""
DateOrder = Literal["dmy", "mdy", "ymd"]
DirectionUnit = Literal["degrees", "tens", "radians"]
DecimalMark = Literal[".", ","]


@dataclass(frozen=True)
class Request:
    """The options of `read` and of the command, after `make_request` has checked them."""

    columns: tuple[Selector, ...] = ()
    all_columns: bool = False
    hub_height: float | None = None  # Among speeds and vanes at several named heights, this chooses the nearest.
    with_profile: bool = False  # Whether the speeds at the other heights are read too, after the chosen one.
    u: Selector | None = None
    v: Selector | None = None
    weights: Selector | None = None
    by: tuple[str, ...] = ()
    time: tuple[Selector, ...] = ()
    direction: Selector | None = None
    direction_unit: str | None = None
    direction_na: tuple[str, ...] = ()
    where: tuple[tuple[str, str], ...] = ()  # Pairs of a column and the label that a row must have in it.
    na: tuple[str, ...] = ()
    max_speed: float | None = None
    exclude: "Source | None" = None
    screen: bool = False  # Whether the values will be screened, which changes only what is said of doubtful ones.
    unit: str | None = None
    to_unit: str | None = None
    sectors: int = 12
    sector_offset: float = 0.0
    date_order: str | None = None
    utc: bool = False
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    data_line: int | None = None
    sheet: str | None = None
    member: str | None = None
