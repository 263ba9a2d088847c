"""Finding chips: the shipped ones, the user's own, and files given by path."""

from functools import cache
from pathlib import Path

from benchctl.base.errors import InputError, suggest
from benchctl.base.files import config_dir, shipped_dir, user_path
from benchctl.base.text import fold, quote
from benchctl.chips.chipfile import read_chip
from benchctl.chips.model import Chip

SUFFIXES = (".yaml", ".yml")


def _files(folder: Path) -> dict[str, Path]:
    paths = sorted(folder.glob("[!.]*"))
    return {path.stem.lower(): path for path in paths if path.suffix.lower() in SUFFIXES}


@cache
def _shipped_files() -> dict[str, Path]:
    return _files(shipped_dir() / "chips")


def own_chips_dir() -> Path:
    return config_dir() / "chips"


def shipped_names() -> list[str]:
    return list(_shipped_files())


def chip_names() -> list[str]:
    return list(dict.fromkeys((*shipped_names(), *_files(own_chips_dir()))))


@cache
def _shipped(name: str) -> Chip | None:
    path = _shipped_files().get(name)
    return read_chip(path, name) if path else None


def load_chip(name_or_path: str, beside: Path | None = None) -> Chip:
    """A relative path is taken from the folder `beside`. A shipped name is never shadowed."""
    if name_or_path.lower().endswith(SUFFIXES):
        path = (beside or Path()) / user_path(name_or_path)
        return read_chip(path, str(path.absolute()))
    name = fold(name_or_path)
    if chip := _shipped(name):
        return chip
    own = _files(own_chips_dir())
    if name not in own:
        raise InputError(
            f"there is no chip {quote(name_or_path)}. {suggest(name, chip_names())} "
            "Or give a chip file's path."
        )
    chip = read_chip(own[name], name)
    if chip.name != name:
        raise InputError(f"{own[name]}: its name is {chip.name}. Call the file {chip.name}.yaml.")
    return chip
