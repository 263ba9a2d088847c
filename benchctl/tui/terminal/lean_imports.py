"""Loading Textual and PyYAML without parts that the app never uses, which would slow its start.

The tests that run the app in a terminal fail if an upgrade of either comes to need one of them.
"""

import re
import sys
from importlib import import_module
from types import ModuleType
from typing import Any

# The app has a palette and a message line of its own. Textual's import a dozen more widgets.
_UNUSED = ("textual.command", "textual.widgets._toast")


class _LeftOut(ModuleType):
    """Stands in for a module whose classes are imported, and never used."""

    def __getattr__(self, name: str) -> type:
        if name.startswith("__"):
            raise AttributeError(name)
        return type(name, (), {})


class _LatePattern:
    """A regular expression that is compiled when it is first used."""

    def __init__(self, pattern: str, flags: int = 0) -> None:
        self._source = pattern, flags

    def __getattr__(self, name: str) -> Any:
        return getattr(re.compile(*self._source), name)


def load_yaml() -> None:
    """Import PyYAML without compiling its patterns, which libyaml does not use. Not thread-safe."""
    compile_now = re.compile
    re.compile = _LatePattern  # type: ignore[assignment]
    try:
        import_module("yaml")
    finally:
        re.compile = compile_now


def load_textual() -> None:
    """Keep the unused parts out of Textual's import.

    Call before anything else imports it. It does nothing if that is too late.
    """
    if "textual" in sys.modules:
        return
    sys.modules.update({name: _LeftOut(name) for name in _UNUSED})
    if "ssl" not in sys.modules:
        # asyncio then does without TLS, as it does where Python is built with none.
        sys.modules["ssl"] = None  # type: ignore[assignment]
        try:
            import_module("asyncio")
        finally:
            del sys.modules["ssl"]
