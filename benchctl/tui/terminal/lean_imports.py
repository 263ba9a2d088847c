"""Loading Textual without two parts that the app never uses, which are a tenth of its start-up.

The tests that run the app in a terminal fail if an upgrade of Textual comes to need either.
"""

import sys
from importlib import import_module
from types import ModuleType


class _NoPalette(ModuleType):
    """Textual's command palette, which imports a dozen widgets. The app has one of its own."""

    def __getattr__(self, name: str) -> type:
        if name.startswith("__"):
            raise AttributeError(name)
        return type(name, (), {})


def load_textual() -> None:
    """Call before anything else imports it. It does nothing if that is too late."""
    if "textual" in sys.modules:
        return
    sys.modules["textual.command"] = _NoPalette("textual.command")
    if "ssl" not in sys.modules:
        # asyncio then does without TLS, as it does where Python is built with none.
        sys.modules["ssl"] = None  # type: ignore[assignment]
        try:
            import_module("asyncio")
        finally:
            del sys.modules["ssl"]
