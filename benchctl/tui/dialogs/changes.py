"""What will change between two states of a chip, in words, and asking before it does."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from textual.app import App

from benchctl.base.errors import InputError
from benchctl.base.quantities import format_quantity
from benchctl.board.limits import Limits
from benchctl.chips.leds import format_leds, mask_of
from benchctl.chips.model import Chip, Control
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe
from benchctl.tui.dialogs.dialog import confirm
from benchctl.tui.session.session import Session


class Change(NamedTuple):
    name: str
    before: str
    after: str
    effect: str = ""  # what comes on or rises because of it

    def __str__(self) -> str:
        return f"{self.name}: {self.before} -> {self.after}"


def list_changes(before: ChipState, after: ChipState) -> list[Change]:
    """Each control that differs. Those that turn an output on or raise it come first."""
    changes = []
    for control in before.chip.controls.values():
        old, new = _words(before, control), _words(after, control)
        if old != new:
            changes.append(Change(control.name, old, new, _effect(before, after, control)))
    return sorted(changes, key=lambda change: not change.effect)


def limit_changes(chip: Chip, old: Limits, new: Limits) -> list[Change]:
    def ceiling(name: str, before: int | None, after: int | None, unit: str) -> Change:
        words = ["no limit" if n is None else format_quantity(n, unit) for n in (before, after)]
        looser = before is not None and (after is None or after > before)
        return Change(name, words[0], words[1], "a looser limit" if looser else "")

    every_led = 2**chip.led_count - 1
    before, after = (every_led if limits.leds is None else limits.leds for limits in (old, new))
    effect = "a looser limit" if after & ~before else ""
    changes = [
        Change("fitted LEDs", format_leds(before), format_leds(after), effect),
        ceiling("max_current", old.max_current_na, new.max_current_na, "A"),
    ]
    for ldo in chip.of_kind("ldo"):
        limits_nv = old.max_ldo_nv.get(ldo.name), new.max_ldo_nv.get(ldo.name)
        changes.append(ceiling(f"max_{ldo.name}", *limits_nv, "V"))
    return [change for change in changes if change.before != change.after]


def change_lines(changes: Sequence[Change]) -> list[str]:
    """The changes in columns, with `!` before what comes on or rises."""
    name_width = max((len(change.name) for change in changes), default=0)
    before_width = max((len(change.before) for change in changes), default=0)
    after_width = max((len(change.after) for change in changes), default=0)
    return [
        f"{'!' if c.effect else ' '} {c.name:<{name_width}}  {c.before:>{before_width}} -> "
        f"{c.after:<{after_width}}  {c.effect}".rstrip()
        for c in changes
    ]


def rising_ldos(before: ChipState, after: ChipState) -> list[Control]:
    """Those whose output could rise. A voltage that is not known counts as the worst case."""

    def rises(ldo: Control) -> bool:
        old_nv, new_nv = before.ldo_nv(ldo), after.ldo_nv(ldo)
        if new_nv is None:
            return old_nv is not None or before.code(ldo) != after.code(ldo)
        return new_nv > (old_nv or 0)

    return [ldo for ldo in before.chip.of_kind("ldo") if rises(ldo)]


def raises_ldo(before: ChipState, after: ChipState) -> bool:
    """Whether a change raises an LDO.

    Also behind a low pin, since that pin is later switched on the strength of the voltage.
    """
    ungated = [replace(state, low_pins=frozenset()) for state in (before, after)]
    return bool(rising_ldos(before, after) or rising_ldos(*ungated))


def lighting_leds(before: ChipState, after: ChipState) -> int:
    """A mask of the LEDs that are dark, and would not be."""
    leds = [led for led in before.chip.leds if not before.led_na(led) and after.led_na(led) != 0]
    return mask_of(leds)


async def confirm_changes(
    app: App[Any],
    heading: str,
    before: ChipState,
    after: ChipState,
    question: str = "Send these changes?",
    yes: str = "send them",
    no: str = "send nothing",
    also: Sequence[Change] = (),
) -> bool:
    """List what would change, and ask whether to go on.

    `also` is for what is no control, such as a limit.
    """
    lines = change_lines([*list_changes(before, after), *also]) or ["No setting changes."]
    return await confirm(app, heading, "\n".join([question, "", *lines]), yes, no)


async def confirm_unless_stale(
    app: App[Any],
    session: Session,
    heading: str,
    after: ChipState,
    question: str = "Send these changes?",
    yes: str = "send them",
) -> bool:
    """From the session's settings. A yes is void if all off, or any change, came meanwhile."""
    before, task = session.wanted, session.board.task()
    agreed = await confirm_changes(app, heading, before, after, question, yes)
    if agreed and (task.cancelled or session.wanted.codes() != before.codes()):
        raise InputError("All off or another change came after the question. Nothing was sent.")
    return agreed


def _words(state: ChipState, control: Control) -> str:
    code = state.code(control)
    return "unknown" if code is None else describe(state, control, code)


def _effect(before: ChipState, after: ChipState, control: Control) -> str:
    if control.kind == "ldo" and control in rising_ldos(before, after):
        return "rises" if before.ldo_nv(control) else "comes on"
    if control.kind == "pin":
        gated = [ldo for ldo in rising_ldos(before, after) if ldo.gate == control.name]
        return ", ".join(f"{ldo.name} comes on at {_words(after, ldo)}" for ldo in gated)
    lit = control.kind == "current" and after.lit(control)
    if lit and (after.value(control) or 0) > (before.value(control) or 0):
        return "rises" if before.value(control) and before.lit(control) else "comes on"
    if control.kind in ("leds", "banks") and (lighting := lighting_leds(before, after)):
        several = lighting.bit_count() > 1
        leds = format_leds(lighting)
        return f"LEDs {leds} come on" if several else f"LED {leds} comes on"
    return ""
