"""What a program can name: functions, classes, arguments, defaults and flags."""

import argparse
import dataclasses
import importlib
import inspect

from weibfast._cli._arguments import parser

MODULES = ["", ".capi", ".datasets", ".grid", ".io", ".plot", ".published", ".r", ".wind"]
PROTOCOLS = {"__len__", "__iter__", "__getitem__", "__array__", "_repr_html_"}


def arguments(function):
    """Each as [name, kind, default], where a default of None means that it is required."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(cls):
    found = {field.name: None for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else {}
    for name, value in inspect.getmembers(cls):
        if name in PROTOCOLS or not name.startswith("_"):
            inherited = any(hasattr(base, name) for base in cls.__mro__ if base.__module__ == "builtins")
            found |= {} if inherited else {name: arguments(value) if inspect.isroutine(value) else None}
    return found


def names():
    """Every public name, with its arguments if it is called."""
    found = {}
    for module in (importlib.import_module(f"weibfast{suffix}") for suffix in MODULES):
        for name in module.__all__:
            path, public = f"{module.__name__}.{name}", getattr(module, name)
            found[path] = arguments(public) if inspect.isfunction(public) else None
            if inspect.isclass(public):
                found |= {f"{path}.{member}": value for member, value in members(public).items()}
    for name in "Accumulator", "FitError", "Table", "io.FrequencyTable":
        module, _, cls = f"weibfast.{name}".rpartition(".")
        found[f"weibfast.{name}"] = arguments(getattr(importlib.import_module(module), cls))
    return found


def flags():
    (commands,) = (action for action in parser()._actions if isinstance(action, argparse._SubParsersAction))
    return {
        f"{command} {flag}": {
            "kind": type(action).__name__,
            "values": action.nargs,
            "default": action.default,
            "required": action.required,
            "choices": list(action.choices or ()),
        }
        for command, each in commands.choices.items()
        for action in each._actions
        for flag in action.option_strings or [action.dest]
    }
