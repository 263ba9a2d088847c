"""Finding instrument files: the user's own, and the shipped ones."""

from functools import cache
from pathlib import Path

from benchctl.base.errors import InputError, suggest
from benchctl.base.files import config_dir, shipped_dir
from benchctl.base.text import fold, quote
from benchctl.instruments.dialect import Dialect
from benchctl.instruments.dialectfile import read_dialect

PLAIN_METER = "scpi-meter"


def own_instruments_dir() -> Path:
    return config_dir() / "instruments"


def _files(folder: Path) -> dict[str, Path]:
    paths = sorted(folder.glob("[!.]*"))
    return {path.stem.lower(): path for path in paths if path.suffix.lower() in (".yaml", ".yml")}


@cache
def _shipped_files() -> dict[str, Path]:
    return _files(shipped_dir() / "instruments")


@cache
def shipped(name: str) -> Dialect:
    files = _shipped_files()
    if fold(name) not in files:
        raise InputError(f"no instrument file is called {quote(name)}. {suggest(name, files)}")
    return read_dialect(files[fold(name)], shipped)


def load_dialects() -> dict[str, Dialect]:
    """By name, in the order to try them. The user's come first, so that they can correct ours."""
    own = _files(own_instruments_dir())
    dialects = {name: read_dialect(path, shipped) for name, path in own.items()}
    return dialects | {name: shipped(name) for name in _shipped_files() if name not in own}


def lineage(dialect: Dialect) -> list[Dialect]:
    """The shipped files that it is made from, nearest first."""
    is_shipped = dialect.name in _shipped_files() and dialect is shipped(dialect.name)
    older = lineage(shipped(dialect.like)) if dialect.like else []
    return [dialect, *older] if is_shipped else older


def fitted_to(identity: str, dialect: Dialect) -> Dialect:
    """A clone borrows only a shipped file's basic commands. What its own file gives stays."""
    if any(each.models and each.matches(identity) for each in lineage(dialect)):
        return dialect
    if path := _files(own_instruments_dir()).get(dialect.name):
        return read_dialect(path, lambda name: shipped(name).for_clone())
    return dialect.for_clone()
