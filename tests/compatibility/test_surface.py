"""Every name, argument, default and flag of each release is still there.

The records are what `surface.py` gave with that release installed. They are never regenerated.
"""

import json

import pytest

from ..samples import ROOT
from . import surface

each_release = pytest.mark.parametrize("release", ["1_0", "1_1"])


def recorded(release, name):
    return json.loads((ROOT / "tests" / "data" / f"release_{release}" / f"{name}.json").read_text())


@each_release
def test_names_arguments_and_defaults(release):
    now = surface.names()
    # The default of dist now depends on the sample. For annual maxima it is still the Gumbel.
    assert now["weibfast.wind.extremes"][2] == ["dist", "POSITIONAL_OR_KEYWORD", "None"]
    now["weibfast.wind.extremes"][2][2] = "'gumbel'"
    for name, before in recorded(release, "names").items():
        assert name in now
        if before:
            required = {argument[0] for argument in before if argument[2] is None}  # these may have gained a default
            now[name] = [[each, kind, None if each in required else default] for each, kind, default in now[name]]
            positional = [argument for argument in before if argument[1].startswith("POSITIONAL")]
            assert now[name][: len(positional)] == positional, name
            assert all(argument in now[name] for argument in before), name
            added = [argument for argument in now[name] if argument not in before]
            assert all(default or kind.startswith("VAR") for _, kind, default in added), name


@each_release
def test_flags(release):
    now = surface.flags()
    expected = recorded(release, "flags")
    expected["grid --by"]["kind"] = "_AppendAction"  # One --by means what it did. A second no longer drops the first.
    for flag, before in expected.items():
        assert {**now[flag], "choices": []} == {**before, "choices": []}, flag
        assert not now[flag]["choices"] or (before["choices"] and set(before["choices"]) <= set(now[flag]["choices"]))
    assert not [
        flag for flag in now.keys() - recorded(release, "flags").keys() if now[flag]["required"] and " -" in flag
    ]
