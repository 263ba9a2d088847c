"""Errors that say which of a sweep's options is wrong."""

from collections.abc import Iterator
from contextlib import contextmanager

from benchctl.base.errors import InputError


class OptionError(InputError):
    """Keeps the option apart, for the app, where it is a field of a form."""

    def __init__(self, option: str, problem: str) -> None:
        super().__init__(f"--{option}: {problem}")
        self.option, self.problem = option, problem


@contextmanager
def in_option(option: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise OptionError(option, str(error)) from None
