"""The manual's examples run and print what it shows, and the public names are documented.

A text block right after an example is its output. If its last line is "...", it is only the start of the output.
With WEIBFAST_REWRITE_DOCS=1, the blocks are rewritten instead of checked.
"""

import importlib
import inspect
import os
import re
import shlex
import shutil

import matplotlib.pyplot as plt
import pytest

import weibfast as wf
from weibfast._cli import main

from .samples import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MODULES = [wf, *(importlib.import_module(f"weibfast.{name}") for name in (*wf._SUBMODULES, "capi"))]
EXAMPLE = re.compile(
    r"^```(python|console)\n((?:(?!```).*\n)*)```\n(?:\n```text\n((?:(?!```).*\n)*)```\n)?", re.MULTILINE
)
NUMBER = re.compile(r"(-?\d[\d,]*\.?\d*(?:e[-+]?\d+)?)")
MORE = "...\n"


@pytest.fixture(scope="module")
def example_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    wf.datasets.write_examples(folder)
    return folder


def run_example(language, code, namespace):
    if language == "console":
        for line in code.replace("\\\n", "").splitlines():
            assert main(shlex.split(line)[1:]) == 0
    elif not code.startswith("# setup.py"):  # test_embedding builds that one.
        exec(code, namespace)


def words_and_numbers(text):
    parts = NUMBER.split(text)
    return "".join(parts[::2]).split(), [float(each.replace(",", "")) for each in parts[1::2]]


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
@pytest.mark.filterwarnings(
    "ignore:(the largest values, from 999|the record is stuck at 0|there are far more calms than the other)"
)
@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples_print_what_is_shown(page, example_files, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(example_files, tmp_path / "work"))
    rewrites = bool(os.environ.get("WEIBFAST_REWRITE_DOCS"))
    namespace = {}

    def checked(example):
        language, code, shown = example.groups()
        run_example(language, code, namespace)
        printed = capsys.readouterr().out
        if shown is None:
            return example[0]
        if shown.endswith(MORE):
            printed = "".join(printed.splitlines(keepends=True)[: shown.count("\n") - 1]) + MORE
        if not rewrites:
            words, numbers = words_and_numbers(printed)
            shown_words, shown_numbers = words_and_numbers(shown)
            assert words == shown_words
            assert numbers == pytest.approx(shown_numbers, rel=1e-3)  # The last printed digit can round either way.
        return f"```{language}\n{code}```\n\n```text\n{printed}```\n"

    text = EXAMPLE.sub(checked, page.read_text(encoding="utf-8"))
    plt.close("all")
    if rewrites:
        page.write_text(text, encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for target, anchor in re.findall(r"\]\(([\w/.-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        heading = rf"^#+ {anchor.replace('-', ',?.')}$"
        assert not anchor or re.search(heading, linked.read_text("utf-8"), re.I | re.M), f"{target}#{anchor}"


def test_the_page_of_doubts_lists_every_one():
    text = (ROOT / "docs" / "doubts.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `(\w+)` \|", text, re.MULTILINE)) == {
        getattr(wf.doubts, name).code for name in wf.doubts.__all__
    }


def test_the_example_files_replace_none_of_the_users(tmp_path):
    (tmp_path / "mast.csv").write_text("mine")
    with pytest.raises(FileExistsError, match="empty folder"):
        wf.datasets.write_examples(tmp_path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("mast.csv", "mine")]


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_every_public_name_has_a_docstring(module):
    for name in module.__all__:
        public = getattr(module, name)
        assert public.__doc__, name
        for member, value in inspect.getmembers(public) if inspect.isclass(public) else ():
            if not member.startswith("_") and (inspect.isfunction(value) or isinstance(value, property)):
                assert inspect.getdoc(value), f"{name}.{member}"
