"""Whole plans, write by write: nothing that is needed is missing, and nothing else is sent."""

import pytest

from benchctl.board.write_order import Settle, default_writes, due_ns, plan_change
from benchctl.chips.catalog import load_chip
from benchctl.chips.state import ChipState
from benchctl.chips.values import parse_settings
from benchctl.transports.operations import SetPin
from tests.helpers import MS

LATER = 10_000 * MS


def after(name, *writes):
    state = ChipState.after_reset(load_chip(name))
    for write in writes:
        state = state.after_write(*write, 0)
    return state


def plan(state, now_ns=0, **settings):
    return plan_change(state, parse_settings(state, list(settings.items())), now_ns)


def test_the_defaults_begin_with_the_enables_and_then_the_gain():
    assert default_writes(load_chip("sc620"))[:3] == [(0, 0), (9, 8), (1, 1)]
    assert default_writes(load_chip("sc624")) == [(1, 0), (0, 0), (3, 0)]


def test_the_gain_changes_after_levels_fall_and_before_they_rise():
    state = after("sc620", (1, 40), (2, 4), (9, 3), (0, 0b11))
    assert plan(state, gain="500 uA", led1="5 mA", led2="5 mA") == [(1, 10), (9, 15), (2, 10)]


def test_the_pump_frequency_and_the_banks_share_one_write():
    assert plan(after("sc662"), pump="1 MHz") == [(5, 0x08)]
    assert plan(after("sc662"), pump="1 MHz", banks="1-3/4-6") == [(5, 0x09)]


def test_a_setting_that_stays_hides_no_later_one():
    assert plan(after("sc662"), banks="1-6", pump="1 MHz") == [(5, 0x08)]


def test_a_pin_moves_once():
    state = after("sc653").with_pin("enl1", False)
    assert plan(state, enl1="on", ldo2="1.8 V") == [SetPin("enl1", True), (3, 1)]


def test_every_led_goes_dark_before_anything_rises():
    assert plan(after("sc644", (0, 1)), leds="none", main="25 mA") == [(0, 0), (1, 31)]


def test_a_fade_in_writes_the_enables_again_although_they_stay():
    state = after("sc644", (0, 1))
    assert plan(state, fade="32 ms", main="10 mA") == [(9, 0), (1, 4), (9, 1), (0, 1), (1, 18)]


def test_a_fade_in_waits_for_the_fade_out_before_it():
    state = after("sc644", (1, 18), (0, 1), (9, 1), (1, 0))
    actions = plan(state, main="10 mA")
    assert actions == [Settle("main"), (9, 0), (1, 4), (9, 1), (0, 1), (1, 18)]
    assert due_ns(state, actions[0]) >= 18 * 32 * MS


def test_an_led_joins_a_falling_bank_only_once_it_is_down():
    state = after("sc653", (0, 31), (1, 1), (4, 1))
    assert plan(state, main="1 mA", leds="1-2") == [(0, 5), Settle("main"), (1, 3)]


def test_an_led_joins_a_rising_bank_at_once():
    assert plan(after("sc653", (0, 5), (1, 1), (4, 1), (0, 31)), leds="1-2") == [(1, 3)]


def test_a_dark_bank_falls_without_its_fade():
    state = after("sc653", (0, 31), (4, 1))
    assert plan(state, main="1 mA", leds="1") == [(4, 0), (0, 5), (4, 1), (1, 1)]


def test_a_dark_bank_that_is_at_rest_rises_by_its_fade_once_lit():
    assert plan(after("sc653", (0, 5), (4, 1)), main="25 mA", leds="1") == [(1, 1), (0, 31)]


@pytest.mark.parametrize("level", [0, 5])
def test_a_fade_that_fell_in_the_dark_is_ended_at_its_own_level(level):
    state = after("sc653", (0, 31), (4, 1), (0, level))
    assert plan(state, LATER, leds="1") == [(4, 0), (0, level), (4, 1), (1, 1)]


def test_a_fade_that_rose_in_the_dark_is_ended_too():
    state = after("sc653", (0, 5), (4, 1), (0, 31))
    assert plan(state, LATER, leds="1") == [(4, 0), (0, 31), (4, 1), (1, 1)]


def test_a_level_is_written_again_if_its_fade_was_switched_off_in_the_dark():
    state = after("sc653", (0, 31), (4, 1), (0, 5), (4, 0))
    assert plan(state, LATER, leds="1") == [(0, 5), (1, 1)]


@pytest.mark.parametrize(
    ("settings", "writes"),
    [
        ({"leds": "1-2"}, [(1, 0), (4, 0), (0, 5), (4, 1), (1, 3)]),
        ({"fade": "off"}, [(1, 0), (4, 0), (0, 5), (1, 1)]),
        ({"ldo1": "1.8 V"}, [(2, 12)]),
    ],
)
def test_a_lit_bank_of_unsure_level_goes_dark_only_if_it_is_to_change(settings, writes):
    state = after("sc653", (0, 31), (4, 1), (0, 5), (1, 1))
    assert plan(state, LATER, **settings) == writes


def test_an_sc662_fade_that_fell_in_the_dark_is_ended_before_an_led_lights():
    state = after("sc662", (1, 31), (4, 3), (1, 5))
    assert plan(state, leds="1") == [(4, 0), (1, 5), (4, 3), (0, 1)]


def test_a_redirected_fade_gets_its_lower_level_before_it_is_stopped():
    state = after("sc662", (1, 5), (0, 1), (4, 3), (1, 31), (1, 18))
    assert plan(state, fade="off", main="2 mA") == [(1, 7), (4, 0)]


def test_a_falling_fade_is_stopped_and_a_rising_one_is_left_to_run():
    falling = after("sc653", (0, 31), (1, 1), (4, 1), (0, 18))
    assert plan(falling, fade="off", main="1 mA") == [(4, 0), (0, 5)]
    rising = after("sc653", (0, 5), (1, 1), (4, 1), (0, 31))
    assert plan(rising, main="2 mA") == [(0, 7)]


def test_an_led_that_moves_out_of_a_fading_bank_is_dark_while_another_moves_in():
    state = after("sc644", (10, 5), (2, 31), (0, 0b10), (9, 0x08), (2, 5))
    assert plan(state, banks="1-2/3-6", leds="2-3")[0] == (0, 0)
    assert plan(state, banks="1-2/3-6") == [(10, 4)]
