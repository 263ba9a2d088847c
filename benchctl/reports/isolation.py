"""Loading matplotlib as it ships, whatever this user has set up for plots of their own."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager

_VARIABLES = {"MPLBACKEND": "svg", "MATPLOTLIBRC": os.devnull}


@contextmanager
def users_settings_hidden() -> Iterator[None]:
    """Hide the user's matplotlib settings.

    matplotlib reads them as it is imported, and a bad one makes that fail.
    """
    # Its notes on font caches would land in the middle of the app's screen.
    logging.getLogger("matplotlib").addHandler(logging.NullHandler())
    before, exists = {name: os.environ.get(name) for name in _VARIABLES}, os.path.exists
    os.environ.update(_VARIABLES)
    # No variable outranks a file in the working folder, and other threads need that folder.
    vars(os.path)["exists"] = lambda path: path != "matplotlibrc" and exists(path)
    try:
        yield
    finally:
        vars(os.path)["exists"] = exists
        for name, value in before.items():
            del os.environ[name]
            if value is not None:
                os.environ[name] = value
