"""What the app can do, each written as one function or coroutine.

A module is imported when it is first named, as in `flows.basics.all_off`, for a quick start.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from benchctl.tui.flows import (
        basics,
        captures,
        connection,
        jobs,
        left_work,
        logs,
        notebook,
        notes,
        pages,
        playback,
        power,
        profiles,
        scenes,
        scope,
        setup,
        tour,
        undo,
        values,
    )

    __all__ = [
        "basics",
        "captures",
        "connection",
        "left_work",
        "logs",
        "jobs",
        "notebook",
        "notes",
        "pages",
        "playback",
        "power",
        "profiles",
        "undo",
        "scenes",
        "scope",
        "setup",
        "tour",
        "values",
    ]
else:

    def __getattr__(name: str) -> ModuleType:
        if name.startswith("_"):
            raise AttributeError(name)
        return import_module(f"{__name__}.{name}")
