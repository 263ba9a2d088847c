"""One line of `benchctl doctor`."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    name: str
    result: Literal["ok", "note", "failed"]
    message: str
