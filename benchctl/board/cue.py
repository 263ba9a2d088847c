"""What an audience is being told, as it follows from events.

The app and a viewer both read it here, so they show the same. A log's fields are not trusted.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from benchctl.base.clock import SECOND
from benchctl.board.events import Event

MAX_SCENES = 99


class SlowFrame(NamedTuple):
    """A write that is drawn slowly before it is sent."""

    register: int
    value: int
    drawn: float  # the share of it, at `at_ns`
    at_ns: int
    whole_ns: int  # how long all of it takes to draw; 0 while it stands still

    def drawn_at(self, now_ns: int | None) -> float:
        if now_ns is None or not self.whole_ns:
            return self.drawn
        return min(self.drawn + max(now_ns - self.at_ns, 0) / self.whole_ns, 1)


class MovingSupply(NamedTuple):
    """The board, while a tour moves its supply."""

    vin_v: float  # as set
    ratio: float  # 0 while the pump sleeps. Only a simulated board tells
    input_ma: float | None
    simulated: bool = True


@dataclass(frozen=True)
class Cue:
    caption: str = ""
    scene: int = 0  # from 1; 0 outside a tour
    scenes: int = 0
    paused: bool = False
    speed: float = 1
    slow: SlowFrame | None = None
    pumping: MovingSupply | None = None

    def is_moving(self, now_ns: int | None) -> bool:
        return bool(self.slow and self.slow.whole_ns and self.slow.drawn_at(now_ns) < 1)

    def after(self, event: Event) -> "Cue":
        fields = event.fields
        if event.kind == "supply":
            return replace(self, pumping=_pumping(fields))
        if event.kind not in ("caption", "prompt"):
            return self
        if fields.get("tour") == "stopped":
            return Cue()
        scenes = int(_number(fields, "scenes", MAX_SCENES))
        return Cue(
            fields.get("message", ""),
            int(_number(fields, "scene", scenes)),
            scenes,
            fields.get("tour") == "paused",
            _number(fields, "speed", 100) or 1,
            _slow_frame(event),
            self.pumping,
        )


def _number(fields: Mapping[str, Any], name: str, most: float) -> float:
    """0 for anything but a number from 0 to `most`."""
    value = fields.get(name)
    return value if isinstance(value, int | float) and 0 <= value <= most else 0


def _pumping(fields: Mapping[str, Any]) -> MovingSupply | None:
    if "ratio" not in fields:
        return None
    input_ma = None if fields.get("input_ma") is None else _number(fields, "input_ma", 9999)
    simulated = fields.get("simulated") is not False
    return MovingSupply(
        _number(fields, "vin_v", 9), _number(fields, "ratio", 9), input_ma, simulated
    )


def _slow_frame(event: Event) -> SlowFrame | None:
    fields = event.fields
    if "slow_register" not in fields:
        return None
    moving = fields.get("tour") != "paused"
    return SlowFrame(
        int(_number(fields, "slow_register", 255)),
        int(_number(fields, "slow_value", 255)),
        _number(fields, "slow_drawn", 1),
        round(event.time_s * SECOND),
        round(_number(fields, "slow_s", 3600) * SECOND) if moving else 0,
    )
