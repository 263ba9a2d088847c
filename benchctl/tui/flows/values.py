"""Typing a control's value, or a register's."""

from benchctl.base.errors import InputError
from benchctl.base.quantities import parse_integer
from benchctl.board.requests import check_change, check_writes
from benchctl.chips.model import Control, Register
from benchctl.chips.reception import reserved_parts
from benchctl.chips.reference import control_rows, field_rows
from benchctl.chips.values import describe, parse_value
from benchctl.tui.screens.dialogs import ask, confirm
from benchctl.tui.workspace import Workspace


async def type_value(app: Workspace, control: Control) -> None:
    tab, session = app.tab, app.tab.session
    session.require_known()

    def parse(text: str) -> int:
        code = parse_value(session.wanted, control, text)
        check_change(session.wanted, session.board.limits, {control.name: code})
        return code

    offered = next(values for name, _, values in control_rows(tab.chip) if name == control.name)
    present = describe(session.wanted, control, session.wanted.code(control) or 0)
    text = f"{offered}; or a code, such as 0x04"
    ceiling = session.board.limits.ceiling(session.wanted, control)
    if ceiling < len(control.choices) - 1:
        highest = describe(session.wanted, control, control.choices[ceiling])
        text += f". This board takes up to {highest}."
    tab.request({control.name: await ask(app, control.name, text, parse, present)})


async def type_register(app: Workspace, register: Register) -> None:
    session, address = app.tab.session, register.address
    if session.held is not None:
        raise InputError("A raw write cannot be held. Press g to send, or d to discard, first.")

    def parse(text: str) -> int:
        check_writes(session.wanted, session.board.limits, [(address, parse_integer(text))], True)
        return parse_integer(text)

    heading, known = (
        f"Register {address:02X}h  {register.name}",
        session.known.registers.get(address),
    )
    text = f"{field_rows(register)}. Type 0x12, 12h, 0b10010 or decimal 18."
    value = await ask(app, heading, text, parse, "" if known is None else f"0x{known:02X}")
    reserved = "; ".join(reserved_parts(session.chip, address, value))
    if not reserved or await confirm(
        app, heading, f"{reserved}. Send it anyway?", "force it", "send nothing"
    ):
        session.worker.submit(lambda board: board.write(address, value, force=True))
