"""Fades that benchctl cannot see the whole of: an earlier program's, or one begun in the dark."""

import pytest

from benchctl import LimitError
from benchctl.board.limits import Limits
from tests.helpers import MS

FIVE_MA = Limits(max_current_na=5_000_000)


@pytest.mark.parametrize(
    ("name", "enable", "fade"),
    [("sc644", 0x00, 0x09), ("sc653", 0x01, 0x04), ("sc662", 0x00, 0x04)],
)
def test_an_unknown_fade_is_not_ended_under_a_limit_until_the_leds_are_off(
    wired, name, enable, fade
):
    board, adapter = wired(name, FIVE_MA, reset=False)
    with pytest.raises(LimitError, match=f"write 0x{enable:02X}=0x00 first"):
        board.write(fade, 0x00)
    board.write(enable, 0x00)
    board.write(fade, 0x00)
    assert adapter.engine.writes == [(enable, 0x00), (fade, 0x00)]


def test_a_write_that_ends_a_fade_and_gives_its_level_needs_no_dark(wired):
    board, adapter = wired("sc624", FIVE_MA, reset=False)
    board.write(0x00, 0x01)
    assert adapter.engine.writes == [(0x00, 0x01)]


def test_a_level_that_the_chip_may_have_ignored_is_written_again_when_it_is_set(wired):
    board, adapter = wired("sc653")
    for register, value in [(0x04, 0x07), (0x00, 0x1F), (0x00, 0x05), (0x01, 0x01)]:
        board.write(register, value)
    adapter.engine.writes.clear()
    board.set(main="1 mA")
    dark, fade_off, level, fade_on, lit = (1, 0x00), (4, 0x00), (0, 0x05), (4, 0x07), (1, 0x01)
    assert adapter.engine.writes == [dark, fade_off, level, fade_on, lit]


def test_an_sc662_bank_that_faded_in_the_dark_is_settled_before_a_grouping_lights_it(wired, clock):
    board, adapter = wired("sc662")
    board.set(banks="1-3/4-6", leds="6", main="25 mA")
    board.set(fade="2 ms")
    board.set(main="1 mA")
    clock.sleep_until(clock.now_ns() + 1000 * MS)
    adapter.engine.writes.clear()
    board.set(banks="1-6")
    fade_off, level, fade_on, grouping = (4, 0x00), (1, 0x05), (4, 0x01), (5, 0x00)
    assert adapter.engine.writes == [fade_off, level, fade_on, grouping]


def test_an_sc662_that_may_have_been_lit_already_is_not_taken_to_fade_up_from_zero(wired):
    board, adapter = wired("sc662", reset=False)
    for register, value in [(4, 0), (1, 0x1F), (2, 0), (3, 0), (5, 0), (4, 1), (0, 0x01)]:
        board.write(register, value)
    adapter.engine.writes.clear()
    board.set(main="0 mA", leds="1-2")
    dark, fade_off, level, fade_on, lit = (0, 0x00), (4, 0x00), (1, 0x00), (4, 0x01), (0, 0x03)
    assert adapter.engine.writes == [dark, fade_off, level, fade_on, lit]
