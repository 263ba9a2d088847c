"""Over a slow link keys arrive together. Every dialog must still take them in the order typed."""

from pathlib import Path

import pytest

from benchctl.chips.catalog import load_chip
from tests.tui.driving import running
from tests.virtual.usb import Adapter

BACKSPACE, UP, DOWN, LEFT, HOME, END = "\x7f", "\x1b[A", "\x1b[B", "\x1b[D", "\x1b[H", "\x1b[F"


@pytest.mark.parametrize("keys", [f"12{BACKSPACE}3\r", f"3{LEFT}1\r", f"3{HOME}1\r"])
async def test_a_prompt_takes_the_text_as_it_was_corrected(keys):
    async with running("sc644") as user:
        await user.burst(f"b{keys}")
        await user.answer("Which LEDs are fitted")
        await user.until("LED 1 is set")
        assert user.app.sessions.unsaved_bring_ups["sc644"].record.board_serial == "13"


async def test_a_file_is_saved_under_the_name_as_it_was_corrected():
    async with running("sc644") as user:
        await user.burst(f"srev-a{BACKSPACE}b\r")
        await user.until("Saved")
    assert [path.name for path in Path().glob("rev*")] == ["rev-b.yaml"]


async def test_a_question_that_was_cancelled_is_not_answered_by_the_next_key():
    engine = Adapter(load_chip("sc644")).engine
    async with running("sc644", device="ftdi") as user:
        await user.burst("osc644-phone\r")
        await user.until("Is the profile for this board?")
        await user.burst("qy")
        await user.until(lambda: not user.app.asking)
        await user.settle()
        assert engine.is_off
