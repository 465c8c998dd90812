"""The page and its building blocks. Every piece of text goes through `text`."""

import base64
import html
import io
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from .._results.display import printable, table_html
from .._support.extras import require
from .._support.version import VERSION

# The page may load and run nothing.
SECURITY_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
PIXELS_PER_INCH = 96  # CSS defines an inch so.
PICTURE_DPI = 130  # A rule of thumb: finer than the screen, without making the page large.


def text(value: Any) -> str:
    """Returns a value as text that is safe to put in HTML."""
    return html.escape(printable(value))


def tag(name: str, content: Any, style: str = "") -> str:
    """Returns an element that holds this text. `style` is a class of style.css."""
    attribute = f' class="{style}"' if style else ""
    return f"<{name}{attribute}>{text(content)}</{name}>"


def table(columns: Mapping[str, Any]) -> str:
    return f'<div class="scroll">{table_html("", columns)}</div>'


def side_by_side(*parts: str) -> str:
    """Returns the parts in a row, which wraps where there is no room."""
    return f'<div class="beside">{"".join(parts)}</div>'


def cards(items: Sequence[tuple[str, str, str]]) -> str:
    """Returns a row of headline figures, each given as a name, a value and a remark."""
    inner = (
        f'<div class="card">{tag("span", name)}{tag("b", value)}{tag("span", remark)}</div>'
        for name, value, remark in items
    )
    return f'<div class="cards">{"".join(inner)}</div>'


def picture(description: str, draw: Callable[[Any], Any], size: tuple[float, float]) -> str:
    """Returns an embedded image of what `draw` puts on a Matplotlib figure, whose `size` is in inches."""
    figure = require("matplotlib.figure", "plot").Figure(size, layout="constrained")
    draw(figure)
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=PICTURE_DPI, metadata={"Software": None})
    data = base64.b64encode(content.getvalue()).decode()
    width = round(size[0] * PIXELS_PER_INCH)
    return f'<img alt="{text(description)}" width="{width}" src="data:image/png;base64,{data}">'


def page(sections: Sequence[tuple[str, str]], failures: Sequence[str], heading: str = "Wind report") -> str:
    """Returns the whole document, from each section's title and HTML and the reasons why others are missing."""
    links = "".join(f'<li><a href="#part{i}">{text(title)}</a></li>' for i, (title, _) in enumerate(sections))
    contents = f"<ul>{links}</ul>" if len(sections) > 1 else ""
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{SECURITY_POLICY}">',
        tag("title", f"{heading}: {sections[0][0]}"),
        f"<style>{Path(__file__).with_name('style.css').read_text()}</style></head><body>",
        tag("h1", heading),
        contents,
        *(tag("p", f"Not included. {failure}", "warning") for failure in failures),
        *(f'<section id="part{i}">{tag("h2", title)}\n{body}</section>' for i, (title, body) in enumerate(sections)),
        tag("footer", f"Made with weibfast {VERSION}."),
        "</body></html>\n",
    ]
    return "\n".join(parts)
