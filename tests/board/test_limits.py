import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchctl import InputError, LimitError
from benchctl.board.connection import open_board
from benchctl.board.limits import Limits
from benchctl.chips.catalog import load_chip
from tests.helpers import CHIPS, FakeClock

LIMITS = Limits(leds=0x07, max_current_na=10_000_000, max_ldo_nv={"ldo1": 2_800_000_000})


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (
            lambda b: b.set(leds="1", ldo1="3.3 V"),
            "ldo1 = 3.3 V is above this board's max_ldo1 of 2.8 V",
        ),
        (lambda b: b.set(main="11 mA"), "max_current of 10 mA"),
        (lambda b: b.set(leds="all"), "only LEDs 1-3"),
        (lambda b: b.write(0x05, 0x01, force=True), "max_ldo1"),
        (lambda b: b.write(0x01, 0x02, force=True), "reserved code"),
        (lambda b: b.write_all([(0x01, 0x04), (0x00, 0x08)]), "only LEDs"),
    ],
)
def test_a_limit_binds_every_way_in_and_nothing_is_sent(wired, act, words):
    board, adapter = wired("sc644", LIMITS)
    with pytest.raises(LimitError, match=words):
        act(board)
    assert adapter.engine.writes == []


def test_the_sc620_gain_and_a_forced_level_count(wired):
    board, _ = wired("sc620", LIMITS)
    board.set(gain="187.5 uA", led1="code:50", leds="1")
    with pytest.raises(LimitError):
        board.set(gain="250 uA")
    with pytest.raises(LimitError, match="11.8125 mA"):
        board.write(0x01, 63, force=True)


def test_an_led_of_unknown_current_is_not_enabled(wired):
    board, _ = wired("sc653", LIMITS, reset=False)
    with pytest.raises(LimitError, match="not known"):
        board.write(0x01, 0x01)
    board.write_all([(0x01, 0x00), (0x04, 0x00), (0x00, 0x12), (0x01, 0x01)])
    assert board.state.leds_ma == [10, 0, 0, 0]


@given(st.sampled_from(CHIPS), st.lists(st.tuples(st.integers(0, 10), st.integers(0, 63))))
def test_no_forced_writes_pass_a_limit(name, writes):
    with open_board(load_chip(name), "sim", FakeClock(), LIMITS) as board:
        board.reset()
        for write in writes:
            try:
                board.write(*write, force=True)
            except InputError:
                continue
            state = board.state
            assert max(state.leds_ma) <= 10 and not any(state.leds_ma[3:])
            assert state.ldos_v[:1] <= [2.8]


def test_a_gain_cannot_take_a_dark_led_past_the_limit_either(wired):
    board, _ = wired("sc620", LIMITS)
    board.set(gain="125 uA", led1="6.25 mA")
    with pytest.raises(LimitError, match="led1 = 25 mA"):
        board.set(gain="500 uA")
