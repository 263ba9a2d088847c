"""Shell completion of commands, chips, controls and their values."""

import argparse
import glob
import os
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any

import argcomplete

from benchctl.base.document import key_name
from benchctl.base.errors import InputError
from benchctl.chips.catalog import chip_names, load_chip
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe
from benchctl.cli.options import Arguments, Parser


def _settings(prefix: str, parsed_args: Arguments, **_: Any) -> list[str]:
    chip = load_chip(parsed_args.chip)
    name, equals, _value = prefix.partition("=")
    if not equals:
        return [f"{name}=" for name in chip.controls]
    control, state = chip.controls_named(key_name(name))[0], ChipState.after_reset(chip)
    values = [describe(state, control, code).replace(" ", "") for code in control.choices]
    return [f"{name}={value}" for value in (["all", "none"] if control.kind == "leds" else values)]


def _controls(parsed_args: Arguments, **_: Any) -> list[str]:
    from benchctl.measure.code_sweep.plan import sweepable

    return [control.name for control in sweepable(load_chip(parsed_args.chip))]


def _files(prefix: str, **_: Any) -> list[str]:
    """Complete a file's name. argcomplete's own runs bash, which Windows has not."""
    found = sorted(glob.glob(f"{glob.escape(prefix)}*"))
    return [path + os.sep * os.path.isdir(path) for path in found]


_COMPLETERS: dict[str, Callable[..., list[str]]] = {
    "chip": lambda **_: chip_names(),
    "settings": _settings,
    "control": _controls,
    "device": lambda **_: ["sim", "ftdi", "d2xx", "serial:"],
    "meter": lambda **_: ["sim", "manual"],
}


def _complete_value(action: argparse.Action, **context: Any) -> list[str]:
    completer: Callable[..., list[str]] = _COMPLETERS.get(action.dest, _files)
    try:
        return completer(**context)
    except InputError:
        return []


def complete(commands: Mapping[str, ModuleType], app: ModuleType) -> None:
    """Prints the completions and exits."""
    parser = Parser(prog="benchctl")
    app.add_arguments(parser)
    subparsers = parser.add_subparsers()
    for name, module in commands.items():
        module.add_arguments(subparsers.add_parser(name))
    completer: Any = _complete_value
    argcomplete.autocomplete(parser, always_complete_options=False, default_completer=completer)
