"""A MkDocs hook that runs the examples beside it, and puts their code and pictures on the gallery page."""

import ast
import io
import runpy
import warnings
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from mkdocs.structure.files import File, Files

EXAMPLES = sorted(Path(__file__).parent.glob("[0-9]*.py"))


def picture(example: Path) -> bytes:
    plt.switch_backend("Agg")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "in .* series, the record is too short")
        runpy.run_path(str(example))
    plt.savefig(content := io.BytesIO(), format="png", dpi=100, metadata={"Software": None})
    plt.close("all")
    return content.getvalue()


def section(example: Path) -> str:
    text = example.read_text(encoding="utf-8")
    title, _, about = str(ast.get_docstring(ast.parse(text))).partition("\n\n")
    code = text.split('"""', 2)[2].strip()
    return f"## {title}\n\n{about}\n\n![{title}](gallery/{example.stem}.png)\n\n```python\n{code}\n```\n"


def on_files(files: Files, config: Any) -> Files:
    for example in EXAMPLES:
        files.append(File.generated(config, f"gallery/{example.stem}.png", content=picture(example)))
    return files


def on_page_markdown(markdown: str, **context: Any) -> str:
    return markdown.replace("<!-- gallery -->", "\n".join(map(section, EXAMPLES)))


if __name__ == "__main__":  # the README's picture
    Path(__file__).parents[2].joinpath("docs", "first_fit.png").write_bytes(picture(EXAMPLES[0]))
