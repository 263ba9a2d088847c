"""What a run is called: by what tells it from the others."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from benchctl.base.quantities import format_quantity

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)
_PIECES = re.compile(r"(\d+)|(\D+)")
_NUMBERED = re.compile(r"(?P<stem>[a-z]+)(?P<first>\d\d?)(?:-(?P<last>\d\d?))?=(?P<value>.+)")


class Labels(NamedTuple):
    board: str
    kind: str  # of result
    chip: str
    vin: str = ""
    temperature: str = ""
    load: str = ""
    settings: str = ""  # as in `leds=1-4; main=10 mA`
    simulated: str = ""
    repeat: str = ""  # tells apart runs that are otherwise the same

    @property
    def conditions(self) -> "Labels":
        """Boards are pooled only where these are equal."""
        return self._replace(board="", repeat="")


def stated(
    board: str,
    kind: str,
    chip: str,
    simulated: bool,
    supply_nv: int | None = None,
    temperature_nc: int | None = None,
    load_na: int | None = None,
) -> Labels:
    def text(value: int | None, unit: str) -> str:
        return "" if value is None else format_quantity(value, unit)

    return Labels(
        board=board,
        kind=kind,
        chip=chip.upper(),
        vin=text(supply_nv, "V"),
        temperature=text(temperature_nc, "C"),
        load="" if load_na is None else f"{text(load_na, 'A')} load",
        simulated="simulated" if simulated else "",
    )


def brief(settings: str) -> str:
    """Shorten settings that are alike: `led1=5 mA; led2=5 mA; led3=5 mA` is `led1-3=5 mA`."""
    parts: list[str] = []
    for setting in settings.split("; "):
        before = _NUMBERED.fullmatch(parts[-1]) if parts else None
        now = _NUMBERED.fullmatch(setting)
        if (
            before
            and now
            and before.group("stem", "value") == now.group("stem", "value")
            and int(now["first"]) == int(before["last"] or before["first"]) + 1
        ):
            parts[-1] = f"{now['stem']}{before['first']}-{now['first']}={now['value']}"
        else:
            parts.append(setting)
    return "; ".join(parts)


def differences(among: Sequence[Labels]) -> list[str]:
    """For each, the labels that not all of them share, such as `3.3 V, 85 °C`."""
    parts = [
        [(field, part) for field, text in labels._asdict().items() for part in _parts(field, text)]
        for labels in among
    ]
    shared = set.intersection(*map(set, parts))
    return [", ".join(text for field, text in own if (field, text) not in shared) for own in parts]


def _parts(field: str, text: str) -> list[str]:
    return [part for part in (text.split("; ") if field == "settings" else [text]) if part]


def in_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """A sorting key that puts B2 before B10."""
    return [(len(digits), digits or other) for digits, other in _PIECES.findall(name)], name


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
