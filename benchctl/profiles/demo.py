"""The shipped tours, and playing one scene by scene."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Protocol

from benchctl.base.clock import SECOND
from benchctl.base.errors import BenchctlError, InputError
from benchctl.base.files import shipped_dir
from benchctl.base.quantities import MILLI
from benchctl.board.board import OpenBoard
from benchctl.chips.model import Chip
from benchctl.chips.state import Codes
from benchctl.chips.values import parse_settings
from benchctl.profiles.model import Profile, Set
from benchctl.profiles.player import POLL_NS, Player
from benchctl.profiles.reader import read_profile
from benchctl.profiles.scenes import codes_after, scenes_of
from benchctl.profiles.steps import MoveVin, Say, Step

VIN_STEP_NV = 50 * MILLI


def demo_names() -> list[str]:
    return sorted(path.stem for path in (shipped_dir() / "demos").glob("*.yaml"))


def demo_profile(chip: Chip) -> Profile:
    if chip.source not in demo_names():
        raise InputError(
            f"the {chip.label} has no stock tour. Make one with Add scene, in the app's palette."
        )
    profile = read_profile(shipped_dir() / "demos" / f"{chip.name}.yaml")
    return _without_pins(profile) if chip.pins_tied_high and chip.gpio else profile


def _without_pins(profile: Profile) -> Profile:
    """The tour up to the caption of its first part about the LDOs, which shows their pins."""
    rails = {control.name for control in profile.chip.of_kind("ldo", "pin")}
    end = 0
    for index, step in enumerate(profile.steps):
        if isinstance(step, Say):
            end = index
        if isinstance(step, Set) and rails & dict(step.settings).keys():
            break
    line, texts = profile.settings.line, profile.settings.settings
    kept = tuple((name, text) for name, text in texts if name not in rails)
    settings = Set(line, kept, (line,) * len(kept))
    return replace(profile, settings=settings, steps=profile.steps[:end])


class TourSupply(Protocol):
    @property
    def vin_nv(self) -> int: ...

    def move(self, vin_nv: int) -> None: ...

    def put_back(self) -> None: ...


class DemoPlayer(Player):
    """A tour is written for any board, so it is trimmed to this one's limits.

    Whatever an audience must know goes into `caption` events, so that a viewer has it too.
    """

    def __init__(
        self,
        board: OpenBoard,
        profile: Profile,
        on_say: Callable[[Say], None],
        supply: TourSupply | None = None,
    ) -> None:
        super().__init__(board, profile, on_say)
        self.scenes = scenes_of(profile, with_supply=supply is not None)
        if not self.scenes:
            raise InputError("every scene of this tour moves the supply, which it cannot do here.")
        self.scene = 0  # set it before `play`, to begin there
        self.speed = 1.0  # of waits. The chip times its fades, and the board still waits for them
        self._supply = supply
        self._caption = ""
        self._announced: tuple[bool, float] | None = None
        self._slow: tuple[int, int, int] | None = None  # register, value, and time to draw them
        self._waited_ns = 0  # of the latest wait, at the usual speed

    def play(self) -> None:
        self._set_scene()
        self._restart_schedule()
        for self.scene in range(self.scene, len(self.scenes)):  # noqa: B020 - others read it
            try:
                self._block(self.scenes[self.scene])
            finally:
                if self._supply:
                    with suppress(BenchctlError):  # the app may have quit
                        self._supply.put_back()
        self._wait(0)

    def _set_scene(self) -> None:
        """From a reset, so that nothing of another scene, or of the user's, is left."""
        chip = self.profile.chip
        earlier = [step for scene in self.scenes[: self.scene] for step in scene]
        codes = codes_after(chip, (self.profile.settings, *earlier))
        _, *own = self.scenes[self.scene]
        if own and isinstance(own[0], Set) and len(own[0].settings) == len(chip.controls):
            codes = {}  # the scene sets everything, so what came before it would only flash
        fades = {c.name: codes.pop(c.name) for c in chip.of_kind("fade") if c.name in codes}
        self.board.reset()
        self.change(codes)
        self.change(fades)  # last, so that the levels are there at once

    def change(self, codes: Codes) -> None:
        self.board.change(self._trimmed(codes))

    def _trimmed(self, codes: Codes) -> dict[str, int]:
        limits, state = self.board.limits, self.board.known
        trimmed: dict[str, int] = {}
        for name, code in codes.items():
            control = state.chip.controls[name]
            if control.kind == "leds" and limits.leds is not None:
                code &= limits.leds
            elif control.kind in ("current", "gain", "ldo"):
                ceiling = limits.ceiling(state.with_codes(trimmed), control)
                highest = control.choices[ceiling]
                if (control.values[code] or 0) > (control.values[highest] or 0):
                    code = highest
            trimmed[name] = code
        return trimmed

    def _block(self, steps: tuple[Step, ...]) -> None:
        if steps and isinstance(steps[0], Say):  # even while paused: the room sees where it is
            self._say(steps[0])
            steps = steps[1:]
        super()._block(steps)

    def _say(self, step: Say) -> None:
        self.board.raise_if_cancelled()
        self._caption = step.message
        self._slow = None
        self._on_say(step)
        self._announce()

    def _step(self, step: Step) -> None:
        if isinstance(step, Say):
            self._say(step)
        elif isinstance(step, MoveVin) and self._supply:
            self._move_supply(self._supply, step)
        elif isinstance(step, Set) and step.slowly_ns:
            self._draw_slowly(step)
            super()._step(step)
        else:
            super()._step(step)

    def _draw_slowly(self, step: Set) -> None:
        known = self.board.known
        codes = self._trimmed(parse_settings(known, step.settings))
        if codes and (bits := known.chip.controls[next(iter(codes))].bits):
            value = known.with_codes(codes).registers[bits.register]
            self._slow, self._waited_ns = (bits.register, value, step.slowly_ns), 0
            self._announce()
            self._wait(step.slowly_ns)

    def _move_supply(self, supply: TourSupply, step: MoveVin) -> None:
        start_nv = supply.vin_nv
        count = max(abs(step.vin_nv - start_nv) // VIN_STEP_NV, 1)
        clock = self.board.clock
        for index in range(count + 1):
            began_ns = clock.now_ns()
            supply.move(start_nv + (step.vin_nv - start_nv) * index // count)
            self._restart_schedule()  # a real supply takes its time, which counts towards the wait
            if index < count:
                self._wait(max(step.duration_ns // count - (clock.now_ns() - began_ns), 0))

    def _wait(self, duration_ns: int) -> None:
        """In short pieces, so that a new speed holds at once."""
        left_ns = duration_ns
        while True:
            speed = self.speed
            piece_ns = min(left_ns, round(POLL_NS * speed))
            super()._wait(round(piece_ns / speed))
            self._waited_ns += piece_ns
            if not (left_ns := left_ns - piece_ns):
                return

    def _while_waiting(self) -> None:
        if self._announced != (self.paused.is_set(), self.speed) and not self.board.cancelled:
            self._announce()

    def _announce(self) -> None:
        paused, speed = self._announced = self.paused.is_set(), self.speed
        fields = {"scene": self.scene + 1, "scenes": len(self.scenes), "speed": speed}
        if self._slow:
            register, value, whole_ns = self._slow
            fields |= {
                "slow_register": register,
                "slow_value": value,
                "slow_drawn": round(min(self._waited_ns / whole_ns, 1), 4),
                "slow_s": round(whole_ns / speed / SECOND, 3),
            }
        tour = "paused" if paused else "playing"
        self.board.note("caption", message=self._caption, tour=tour, **fields)
