"""Offering the settings that a tab had before something reset its chip."""

from typing import Any

from textual.app import App

from benchctl.board.requests import check_change
from benchctl.chips.leds import format_leds
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe
from benchctl.tui.dialogs.dialog import confirm
from benchctl.tui.session.session import Session


def outputs_on(state: ChipState) -> list[str]:
    """A line for each lit bank and each raised LDO."""
    chip, codes, lines = state.chip, state.codes(), []
    for bank in chip.currents:
        if lit := state.lit(bank):
            leds = f"LED{'s' if lit.bit_count() > 1 else ''} {format_leds(lit)}"
            lines.append(f"{leds} at {describe(state, bank, codes[bank.name])}")
    for ldo in chip.of_kind("ldo"):
        if state.ldo_nv(ldo) != 0:
            lines.append(f"{ldo.label} at {describe(state, ldo, codes[ldo.name])}")
    return lines


async def offer_to_restore(app: App[Any], session: Session, before: ChipState) -> None:
    if not before.is_complete or not session.known.is_complete or session.board.held_low:
        return
    codes = before.codes()
    if codes in (session.known.codes(), ChipState.after_reset(before.chip).codes()):
        return
    lines = "".join(f"\n  {line}" for line in outputs_on(before))
    effect = f"These will come on:{lines}" if lines else "Nothing will come on."
    text = f"Put back the settings that the panel had? {effect}"
    if await confirm(app, "Back to the panel", text, "put them back", "leave everything off"):
        session.require_known()
        check_change(session.known, session.board.limits, codes)
        session.send(codes)
