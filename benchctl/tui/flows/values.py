"""Typing a control's value or a register's, and toggling a register's bit."""

import re

from benchctl.base.document import key_name
from benchctl.base.errors import InputError
from benchctl.base.quantities import parse_integer, squeeze
from benchctl.board.requests import check_change, check_writes
from benchctl.chips.model import Control, Register
from benchctl.chips.reception import reserved_parts
from benchctl.chips.reference import control_rows, field_rows
from benchctl.chips.values import BARE_NUMBER, USUAL_UNITS, describe, meaning, parse_value
from benchctl.tui.dialogs.changes import confirm_unless_stale, list_changes, raises_ldo
from benchctl.tui.dialogs.dialog import answer_of
from benchctl.tui.dialogs.valuebox import ValueBox
from benchctl.tui.panel.shown_values import code_shown_as
from benchctl.tui.session.session import Session
from benchctl.tui.shell.workspace import Command, Workspace


def _read_value(session: Session, control: Control, text: str) -> tuple[int, str]:
    """The code that `text` names, and what asking for it would do."""
    session.require_known()
    before = session.wanted
    code = code_shown_as(before, control, text)
    if code is None:
        code = parse_value(before, control, text)
    after = check_change(before, session.board.limits, {control.name: code})
    words = f"{control.name} = {describe(after, control, code)}"
    if before.code(control) == code:
        return code, f"{words} (code 0x{code:02X}) is set already"
    sent = f"code 0x{code:02X}" if control.bits else "the pin " + ("high" if code else "low")
    verb = "sends" if session.held is None else "holds"
    effect = next((c.effect for c in list_changes(before, after) if c.name == control.name), "")
    return code, f"Enter {verb} {sent}: {words}" + (f" ({effect})" if effect else "")


def _read_values(
    session: Session, controls: list[Control], text: str
) -> tuple[dict[str, int], str]:
    read = {control.name: _read_value(session, control, text) for control in controls}
    outcomes = [outcome for _, outcome in read.values()]
    first = next((text for text in outcomes if text.startswith("Enter")), outcomes[0])
    others = f", and so for all {len(read)}" * (len(read) > 1)
    return {name: code for name, (code, _) in read.items()}, first + others


async def type_value(app: Workspace, control: Control) -> None:
    tab, session = app.tab, app.tab.session
    unit = USUAL_UNITS.get(control.kind)

    def read(text: str) -> tuple[dict[str, int], str]:
        bare = unit and BARE_NUMBER.fullmatch(squeeze(text))
        return _read_values(session, linked, f"{text} {unit}" if bare else text)

    offered = next(values for name, _, values in control_rows(tab.chip) if name == control.name)
    code = session.wanted.code(control)
    present = "" if code is None else describe(session.wanted, control, code)
    text = f"{offered}; or a code, such as 0x04."
    if unit:
        text += f"\nA bare number is in {unit}."
    ceiling = session.board.limits.ceiling(session.wanted, control)
    if ceiling < len(control.choices) - 1:
        highest = describe(session.wanted, control, control.choices[ceiling])
        text += f" This board takes up to {highest}."
    linked = tab.chip.currents if tab.linked and control.kind == "current" else [control]
    heading = ", ".join(each.name for each in linked)
    tab.request(await answer_of(app, ValueBox(heading, text, present, read)))


def setting_command(session: Session, text: str) -> Command | None:
    """For the palette: `main 10mA` or `main=10mA`. None if the text sets no control."""
    name, *value = re.split(r"\s*=\s*|\s+", text, maxsplit=1)
    try:
        controls = session.chip.controls_named(key_name(name))
    except InputError:
        return None
    if not any(value):
        return None
    codes, outcome = _read_values(session, controls, value[0])
    return Command("", f"Set {name.lower()}", outcome, lambda app: app.tab.request(codes))


def _check_raw_write(session: Session, address: int, value: int) -> None:
    session.require_connected()
    if session.held is not None:
        raise InputError("A raw write cannot be held. Press g to send, or d to discard, first.")
    check_writes(session.wanted, session.board.limits, [(address, value)], True)


def _heading(register: Register) -> str:
    return f"Register {register.address:02X}h  {register.name}"


async def type_register(app: Workspace, register: Register) -> None:
    session, address = app.tab.session, register.address

    def read(text: str) -> tuple[int, str]:
        value = parse_integer(text)
        _check_raw_write(session, address, value)
        return value, f"Enter writes 0x{value:02X}: {meaning(session.wanted, address, value)}"

    known = session.wanted.registers.get(address)
    text = f"{field_rows(register)}. Type 0x12, 12h, 0b10010 or decimal 18."
    box = ValueBox(_heading(register), text, "" if known is None else f"0x{known:02X}", read)
    await _write(app, register, await answer_of(app, box))


async def toggle_bit(app: Workspace, register: Register, bit: int) -> None:
    session = app.tab.session
    session.require_known()
    value = session.wanted.registers[register.address] ^ 1 << bit
    _check_raw_write(session, register.address, value)
    await _write(app, register, value)


async def _write(app: Workspace, register: Register, value: int) -> None:
    session, address, heading = app.tab.session, register.address, _heading(register)
    before = session.wanted
    after = before.with_register(address, value)
    reserved = "; ".join(reserved_parts(session.chip, address, value))
    if reserved or raises_ldo(before, after):
        question = f"{reserved}. Send it anyway?" if reserved else f"Write 0x{value:02X}?"
        yes = "force it" if reserved else "write it"
        if not await confirm_unless_stale(app, session, heading, after, question, yes):
            return
    session.write(address, value)
