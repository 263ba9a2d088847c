"""What the app remembers between runs. It is a convenience, so no fault here is an error."""

import json
from contextlib import suppress
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.files import read_text, replace_text, state_dir

MAX_RECENT_FILES = 40
MAX_BYTES = 2**20


def _path() -> Path:
    return state_dir() / "app.json"


def _load() -> dict[str, object]:
    with suppress(InputError, OSError, ValueError, RecursionError):
        if _path().is_file() and isinstance(
            kept := json.loads(read_text(_path(), MAX_BYTES)), dict
        ):
            return kept
    return {}


def _store(key: str, value: object) -> None:
    kept = _load()  # afresh, since another benchctl may be running
    if kept.get(key) != value:
        with suppress(OSError):
            state_dir().mkdir(parents=True, exist_ok=True)
            replace_text(_path(), json.dumps(kept | {key: value}, indent=2) + "\n")


def last_chip() -> str:
    name = _load().get("chip")
    return name if isinstance(name, str) else ""


def remember_chip(name: str) -> None:
    _store("chip", name)


def recent_files() -> list[str]:
    """Absolute paths, the newest first."""
    paths = _load().get("recent_files")
    return [path for path in paths if isinstance(path, str)] if isinstance(paths, list) else []


def remember_file(path: Path) -> None:
    newest = str(path.absolute())
    _store("recent_files", list(dict.fromkeys([newest, *recent_files()]))[:MAX_RECENT_FILES])


def last_notebook() -> str:
    path = _load().get("notebook")
    return path if isinstance(path, str) else ""


def remember_notebook(path: Path) -> None:
    _store("notebook", str(path.absolute()))
