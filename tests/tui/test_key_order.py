"""Over a slow link keys arrive together. Every dialog must still take them in the order typed."""

from pathlib import Path

import pytest

from tests.tui.driving import running

BACKSPACE, LEFT, HOME = "\x7f", "\x1b[D", "\x1b[H"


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
