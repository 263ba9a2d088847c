"""Events to the steps that make the same register writes with the same timing."""

from collections.abc import Iterable
from pathlib import Path

from benchctl.base.clock import MS
from benchctl.base.errors import InputError
from benchctl.base.quantities import format_quantity
from benchctl.base.yamltext import scalar
from benchctl.base.yamltree import MAX_BYTES
from benchctl.board.events import Event
from benchctl.board.limits import Limits
from benchctl.board.requests import check_writes
from benchctl.board.write_order import default_writes, off_writes, plan_change
from benchctl.chips.reception import reserved_parts
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe, meaning
from benchctl.profiles.model import Profile
from benchctl.profiles.writer import profile_text
from benchctl.transports.operations import Write

SHORTEST_WAIT_MS = 5  # any less is only the time that a frame takes
_PLAYED = ("write", "pin", "reset", "prompt")


def recorded_profile(
    profile: Profile, path: Path, events: Iterable[Event], start: ChipState | None = None
) -> str:
    """Make a profile that replays these events.

    `start` is the state before the first event, if that is not the chip's defaults.
    """
    chip = profile.chip
    defaults = ChipState.after_reset(chip)
    done = [e for e in events if e.fields.get("status") != "failed"]
    state = start or defaults
    for event in done:  # a readable chip may have been found with settings in it
        if event.kind in _PLAYED:
            break
        if event.kind == "read" and event.fields["register"] in chip.registers:
            state = state.with_register(event.fields["register"], event.fields["value"])
    start, played = state, [event for event in done if event.kind in _PLAYED]
    if played and played[0].kind == "reset":
        start = defaults
    steps = _Steps(start)
    for event in played:
        steps.add(event)
    settings = None if start.codes() == defaults.codes() else start
    text = profile_text(profile, path, settings, steps.finish())
    if len(text.encode()) > MAX_BYTES:
        raise InputError(f"this would pass a profile's {MAX_BYTES // 2**20} MiB. Record less.")
    return text


class _Steps:
    def __init__(self, state: ChipState) -> None:
        self.state = state
        self._steps: list[tuple[Write | None, list[str]]] = []
        self._time_ms: int | None = None
        self._implied: list[Write] = []  # writes that a reset makes by itself

    def add(self, event: Event) -> None:
        fields, chip = event.fields, self.state.chip
        write = Write(fields["register"], fields["value"]) if event.kind == "write" else None
        if self._implied and self._implied[0] == write:
            del self._implied[0]
            return
        self._implied = []
        if write:
            self._append(event, write, self._write_lines(write))
        elif event.kind == "pin":
            name, level = chip.control(fields["pin"]).name, "on" if fields["high"] else "off"
            self.state = self.state.with_pin(name, fields["high"])
            self._append(event, None, [f"- set: {{{name}: {level}}}"])
        elif event.kind == "prompt":
            self._append(event, None, [f"- prompt: {scalar(fields['message'])}"])
            self._time_ms = None
        else:
            self.state = ChipState.after_reset(chip)
            self._implied = default_writes(chip) if chip.uses_i2c else []
            if self._steps:  # playing begins with a reset anyway
                self._append(event, None, ["- reset"])

    def finish(self) -> list[str]:
        """Playing ends by turning off, so a log's own turning off is left out."""
        off = off_writes(self.state)
        steps = self._steps
        if [write for write, _ in steps[-len(off) :]] == off:
            last_wait = [line for line in steps[-len(off)][1] if line.startswith("- wait")]
            steps = [*steps[: -len(off)], (None, last_wait)]
        return [line for _, lines in steps for line in lines]

    def _append(self, event: Event, write: Write | None, lines: list[str]) -> None:
        time_ms = round(event.time_s * 1000)
        if self._time_ms is None:
            self._time_ms = time_ms
        if time_ms - self._time_ms >= SHORTEST_WAIT_MS:
            lines = [f"- wait: {format_quantity((time_ms - self._time_ms) * MS, 's')}", *lines]
            self._time_ms = time_ms
        self._steps.append((write, lines))

    def _write_lines(self, write: Write) -> list[str]:
        """A `set` where that gives exactly this write, and else a raw `write`."""
        before, chip = self.state, self.state.chip
        check_writes(before, Limits(), [write], force=True)
        # With every fade taken as still running, a `set` is chosen only if timing cannot alter it.
        self.state = after = before.after_write(*write, 0)
        was = before.codes()
        codes = {name: code for name, code in after.codes().items() if code != was[name]}
        reserved = reserved_parts(chip, *write)
        plan = plan_change(before, codes, 0) if not reserved else []
        texts = {n: describe(after, chip.controls[n], code) for n, code in codes.items()}
        offered = all(code in chip.controls[name].choices for name, code in codes.items())
        if plan == [write] and offered:
            pairs = ", ".join(
                f"{name}: {scalar(text, inline=True)}" for name, text in texts.items()
            )
            return [f"- set: {{{pairs}}}"]
        raw = (
            f"- write: {{0x{write.register:02X}: 0x{write.value:02X}}}  # {meaning(before, *write)}"
        )
        return [raw, "  force: true"] if reserved else [raw]
