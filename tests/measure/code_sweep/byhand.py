"""A sweep with the manual meter, from the command line."""

import sys
from types import SimpleNamespace
from unittest.mock import patch


def by_hand(cli, line, *answers):
    """An answer that is a function is called at the prompt: the user does something else."""
    waiting = list(answers)

    def readline(_):
        while waiting and callable(waiting[0]):
            waiting.pop(0)()
        return f"{waiting.pop(0)}\n".encode() if waiting else b""

    stdin = SimpleNamespace(buffer=SimpleNamespace(readline=readline), isatty=lambda: False)
    with patch.object(sys, "stdin", stdin):
        return cli(f"sweep {line} --meter manual")
