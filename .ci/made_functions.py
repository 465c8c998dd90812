"""A MkDocs hook for the functions of weibfast.r that a factory makes, which a reading of the source cannot see."""

import inspect
from typing import Any

from weibfast import r


def on_page_markdown(markdown: str, **context: Any) -> str:
    made = (each for each in map(vars(r).get, r.__all__) if getattr(each, "__closure__", None))
    entries = (f"### `{each.__name__}`\n\n`{inspect.signature(each)}`\n\n{each.__doc__}\n" for each in made)
    return markdown.replace("<!-- made functions -->", "\n".join(entries))
