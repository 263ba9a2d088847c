"""Each layer of the limits alone. Through a Board, either one hides a gap in the other."""

import re

import pytest

from benchctl import LimitError
from benchctl.board.limits import Limits
from benchctl.board.requests import check_change, check_writes
from benchctl.chips.catalog import load_chip
from benchctl.chips.state import ChipState
from benchctl.transports.operations import Write
from tests.helpers import MS, ROOT, write_file

LIMITS = Limits(0b0111, 10_000_000, {"ldo1": 2_800_000_000, "ldo2": 1_500_000_000})
ABOVE = "above this board's max_current of 10 mA."
UNKNOWN = (
    "depends on registers that are not known, and could pass this board's max_current of 10 mA"
)
MA_1, MA_10, MA_11, MA_20, MA_25 = 5, 18, 19, 28, 31  # on the SemPulse chips


def found(name, registers):
    """A chip that was left with these registers, and the others at their defaults."""
    state = ChipState.after_reset(load_chip(name))
    merged = {**state.registers, **registers}
    return ChipState(state.chip, {a: value for a, value in merged.items() if value is not None})


def as_request(state, write, now_ns=0, limits=LIMITS):
    check_writes(state, limits, [write], True, now_ns)


def at_gate(state, write, now_ns=0, limits=LIMITS):
    limits.check_operation(state, Write(*write), now_ns)


either_layer = pytest.mark.parametrize("check", [as_request, at_gate])


@either_layer
@pytest.mark.parametrize(
    ("name", "registers", "write", "words"),
    [
        ("sc644", {}, (0, 0b1000), "leds = 4 enables 4, but this board has only LEDs 1-3 fitted."),
        ("sc644", {0: None}, (0, 0b1000), "enables 4"),
        ("sc644", {0: 0b1}, (0, 0b1001), "enables 4,"),
        ("sc644", {}, (1, MA_11), f"main = 11 mA is {ABOVE}"),
        ("sc644", {1: None}, (1, MA_11), f"main = 11 mA is {ABOVE}"),
        ("sc644", {1: MA_11}, (1, 1), f"main = a reserved code, which could be {ABOVE}"),
        ("sc644", {}, (5, 5), "ldo1 = 2.9 V is above this board's max_ldo1 of 2.8 V."),
        ("sc644", {5: None}, (5, 5), "ldo1 = 2.9 V is above"),
        ("sc644", {1: MA_11}, (0, 0b100), f"with this leds, LED 3 = 11 mA is {ABOVE}"),
        ("sc644", {0: 0b1, 1: MA_11}, (0, 0b11), "LED 2 = 11 mA"),
        ("sc644", {0: None, 1: MA_11}, (0, 0b1), "LED 1 = 11 mA"),
        ("sc644", {1: None}, (0, 0b1), f"LED 1 {UNKNOWN}"),
        ("sc644", {2: MA_11, 10: None}, (0, 0b10), f"LED 2 {UNKNOWN}"),
        ("sc644", {0: 0b10, 1: MA_1, 2: MA_11}, (10, 5), "with this banks, LED 2 = 11 mA"),
        ("sc620", {1: 40, 9: 7}, (9, 8), f"with this gain, led1 = 11.25 mA is {ABOVE}"),
        ("sc620", {0: 0b1, 1: None, 9: 0}, (9, 5), f"with this gain, LED 1 {UNKNOWN}"),
        ("sc620", {9: None}, (1, 21), f"led1 {UNKNOWN}"),
        ("sc620", {1: None}, (1, 36), "led1 = 10.125 mA"),
        ("sc620", {1: 50, 9: 15}, (1, 63), "led1 = 31.5 mA"),
    ],
)
def test_a_write_that_could_pass_a_limit_is_refused(check, name, registers, write, words):
    with pytest.raises(LimitError, match=re.escape(words)):
        check(found(name, registers), write)


@either_layer
@pytest.mark.parametrize(
    ("name", "registers", "write", "why"),
    [
        ("sc644", {}, (1, MA_10), "exactly the limit"),
        ("sc644", {}, (5, 6), "exactly 2.8 V"),
        ("sc644", {1: None}, (0, 0), "all dark"),
        ("sc644", {1: MA_1, 2: MA_25}, (0, 0b111), "the bank that is too high has no LED"),
        ("sc644", {1: MA_25, 2: MA_1, 10: 5}, (0, 0b110), "nor is its LED enabled"),
        ("sc644", {0: 0b11, 1: MA_25}, (0, 0b01), "what was found too high stays"),
        ("sc620", {9: None}, (1, 20), "10 mA at the highest gain"),
        ("sc620", {1: None, 9: 0}, (9, 15), "a dark LED of unknown level"),
        ("sc620", {1: 50, 9: 15}, (9, 14), "on the way down"),
        ("sc620", {1: 50, 9: 15}, (9, 15), "no change"),
        ("sc620", {0: 0b1, 1: None, 9: 0}, (9, 4), "level 63 would be 9.8 mA"),
    ],
)
def test_a_write_that_raises_nothing_past_a_limit_is_allowed(check, name, registers, write, why):
    check(found(name, registers), write)


@pytest.mark.parametrize(
    ("name", "registers", "write"),
    [
        ("sc644", {1: MA_25}, (1, MA_20)),
        ("sc644", {5: 1}, (5, 2)),
        ("sc644", {0: 0b11000}, (0, 0b01000)),
        ("sc624", {3: 0x01}, (3, 0x41)),
        ("sc620", {1: 50, 9: 15}, (1, 40)),
        ("sc620", {1: 50, 9: None}, (1, 40)),
    ],
)
def test_a_step_down_passes_the_gate_but_may_not_be_asked_for(name, registers, write):
    at_gate(found(name, registers), write)
    with pytest.raises(LimitError):
        as_request(found(name, registers), write)


@either_layer
def test_a_fade_from_above_the_limit_takes_no_new_led_until_it_has_ended(check):
    # LED 2 is lit in the sub bank, which fades from 25 mA to 1 mA at 8 ms a step.
    fading = found("sc644", {0: 0b10, 2: MA_25, 9: 0x38, 10: 5}).after_write(2, MA_1, 0)
    check(fading, (0, 0b011), 1 * MS)
    with pytest.raises(LimitError, match=f"LED 3 could light at up to 25 mA.*{ABOVE}"):
        check(fading, (0, 0b110), 1 * MS)
    check(fading, (0, 0b110), 300 * MS)


@either_layer
def test_regrouping_moves_no_led_into_a_fade_from_above_the_limit(check):
    def fading_from(level):
        return found("sc644", {0: 0b11, 1: level, 9: 0x07, 10: 5}).after_write(1, MA_1, 0)

    check(fading_from(MA_10), (10, 0))
    with pytest.raises(LimitError, match="LED 2 could light at up to 11 mA"):
        check(fading_from(MA_11), (10, 0))


def test_a_pin_is_checked_only_as_it_rises():
    too_high = found("sc653", {2: 1})
    assert check_change(too_high, LIMITS, {"enl1": 0}).low_pins == {"enl1"}
    with pytest.raises(LimitError, match="ldo1 = 3.3 V"):
        check_change(too_high.with_pin("enl1", False), LIMITS, {"enl1": 1})


@either_layer
@pytest.mark.parametrize("code", [0x00, 0x01, 0x09])
def test_a_reserved_ldo_code_counts_as_above_any_limit(check, code):
    """No shipped chip has one: the SC624's unused codes are off, by its datasheet."""
    shipped = ROOT / "profiles/chips/sc624.yaml"
    mine = write_file("mine.yaml", shipped.read_text().replace("unused", "reserved"))
    check(found("sc624", {3: code}), (3, 0x0A))
    with pytest.raises(LimitError, match="ldo1 = a reserved code, which could be above"):
        check(found(str(mine), {3: code}), (3, 0x0A))


@either_layer
def test_led_1_may_be_the_one_that_is_missing(check):
    limits = Limits(leds=0b110)
    check(found("sc644", {0: 0b10}), (0, 0), limits=limits)
    with pytest.raises(LimitError, match="enables 1,"):
        check(found("sc644", {}), (0, 1), limits=limits)


def test_an_unknown_sc620_level_counts_as_63():
    lit = found("sc620", {0: 0b1, 1: None, 9: 0})
    with pytest.raises(LimitError):  # 63 x 62.5 uA is 3.9375 mA
        at_gate(lit, (9, 1), limits=Limits(max_current_na=3_900_000))


def test_an_output_with_no_led_has_no_current_to_limit():
    at_gate(found("sc644", {0: 0b1000, 1: MA_1, 2: MA_25}), (10, 3))


@pytest.mark.parametrize(
    ("limits", "name", "highest"),
    [
        (LIMITS, "main", 10_000_000),
        (LIMITS, "ldo1", 2_800_000_000),
        (LIMITS, "ldo3", 3_300_000_000),
        (Limits(), "main", 25_000_000),
        (Limits(max_ldo_nv={"ldo1": 1_000_000_000}), "ldo1", 0),
    ],
)
def test_a_controls_ceiling_is_its_highest_value_within_the_limits(limits, name, highest):
    state = found("sc644", {})
    control = state.chip.controls[name]
    assert control.values[control.choices[limits.ceiling(state, control)]] == highest
