"""Guided bring-up: each fitted LED, then each LDO, asking what was seen."""

import re
from dataclasses import replace

from benchctl.base.errors import InputError, InterruptError
from benchctl.base.files import save_text
from benchctl.base.quantities import format_quantity
from benchctl.board.requests import check_change
from benchctl.chips.leds import format_leds, numbers, parse_leds
from benchctl.chips.model import Control
from benchctl.chips.state import ChipState, Codes
from benchctl.chips.values import describe, parse_value
from benchctl.profiles.model import with_board
from benchctl.sweeps.bringup import BringUpRecord, low_current_codes
from benchctl.tui.screens.dialogs import Dialog, ask, ask_where_to_save, choose, confirm
from benchctl.tui.threads import in_thread
from benchctl.tui.workspace import Workspace

_LED_ANSWERS = (
    "Yes, only this one",
    "No, nothing is lit",
    "Another LED is lit",
    "It is too bright or too dim",
)
_LDO_ANSWERS = ("Yes, it does", "No, it reads 0 V", "It reads another voltage")


def _serial(text: str) -> str:
    if not text:
        raise InputError("The record needs a serial. Type the board's, or any label.")
    return text


async def bring_up(app: Workspace) -> None:
    session = app.tab.session
    session.require_connected()
    chip, board, section = session.chip, session.board, session.profile.board
    text = "This resets the chip, then tries one output at a time. The board's serial:"
    serial = await ask(app, "Bring-up", text, _serial, section.serial)
    leds = section.limits.leds
    if leds is None:
        text = "Which LEDs are fitted? An output with no LED must stay off."
        leds = await ask(
            app,
            "Bring-up",
            text,
            lambda t: parse_leds(t, chip.led_count),
            format_leds(2**chip.led_count - 1),
        )
        section = replace(section, limits=replace(section.limits, leds=leds))
        session.adopt(with_board(session.profile, section, leds=format_leds(leds)))
    session.stop_playing()
    session.held = None
    record = BringUpRecord(chip.name, serial, board.description, board.simulated)
    guide = _Guide(app, record)
    watch = app.set_interval(0.1, guide.withdraw_stale_question)
    try:
        await in_thread(guide.board.reset)
        for led in numbers(leds):
            await guide.check_led(led)
        await guide.change({chip.enable.name: 0})
        for ldo in chip.of_kind("ldo"):
            await guide.check_ldo(ldo)
    except InterruptError:
        app.tell("Bring-up was stopped, and no record was saved.")
        return
    finally:
        watch.stop()
        session.all_off()
    failed = ", ".join(check["output"] for check in record.checks if check["verdict"] == "fail")
    result = (
        record.verdict.upper() + f" at {failed}" * bool(failed) + " (simulated)" * board.simulated
    )
    name = re.sub(r"[^\w.-]+", "_", serial)[:40]
    path = await ask_where_to_save(app, f"Bring-up: {result}", f"bringup-{chip.name}-{name}.json")
    save_text(path, record.text(), overwrite=True)
    app.tell(f"Bring-up: {result}. Saved {path}.")


class _Guide:
    def __init__(self, app: Workspace, record: BringUpRecord) -> None:
        self.app, self.record = app, record
        self.board = app.tab.session.board.task()

    def withdraw_stale_question(self) -> None:
        """After all off or an unplug, the output is no longer as the question says."""
        if (self.board.cancelled or self.board.gone) and isinstance(self.app.screen, Dialog):
            self.app.screen.action_cancel()

    async def change(self, codes: Codes) -> None:
        await in_thread(lambda: self.board.change(codes))

    async def _observe(
        self, output: str, setting: str, question: str, answers: tuple[str, ...]
    ) -> None:
        index = await choose(self.app, f"Bring-up: pin {output}", question, answers)
        await in_thread(self.board.check)  # it was still on when seen
        self.record.add(output, setting, answers[index], "fail" if index else "pass")

    async def check_led(self, led: int) -> None:
        chip = self.board.chip
        await self.change(low_current_codes(chip, self.board.limits, led))
        output, current = (
            f"{chip.led_prefix}{led}",
            format_quantity(self.board.known.led_na(led) or 0, "A"),
        )
        await self._observe(
            output, current, f"LED {led} is set to {current}. Is it lit?", _LED_ANSWERS
        )

    async def check_ldo(self, ldo: Control) -> None:
        state, heading = ChipState.after_reset(self.board.chip), f"Bring-up: {ldo.label}"

        def parse(text: str) -> int:
            code = parse_value(state, ldo, text)
            check_change(state, self.board.limits, {ldo.name: code})
            return code

        offered = ", ".join(
            describe(state, ldo, code)
            for code in ldo.choices[: self.board.limits.ceiling(state, ldo) + 1]
        )
        code = await ask(
            self.app, heading, f"The voltage to try; off skips it. One of: {offered}", parse, "off"
        )
        volts = describe(state, ldo, code)
        if volts == "off" or not await confirm(
            self.app, heading, f"Put {volts} on {ldo.label}?", "its load can take that", "skip it"
        ):
            self.record.add(ldo.label, "off", "not tried", "skipped")
            return
        await self.change({ldo.name: code})
        await self._observe(
            ldo.label, volts, f"Does a meter on {ldo.label} read {volts}?", _LDO_ANSWERS
        )
        await self.change({ldo.name: ldo.off_code or 0})
