from benchctl.chips.catalog import load_chip
from benchctl.chips.state import ChipState
from benchctl.tui.dialogs.changes import change_lines, list_changes, rising_ldos


def test_what_comes_on_or_rises_is_marked_and_listed_first():
    before = ChipState.after_reset(load_chip("sc644")).with_codes(
        {"main": 0x13, "ldo1": 0x0C, "ldo3": 0x01}
    )
    after = before.with_codes({"leds": 7, "main": 0x12, "ldo1": 6, "ldo2": 1, "ldo3": 6})
    assert change_lines(list_changes(before, after)) == [
        "! leds   none -> 1-3    LEDs 1-3 come on",
        "! ldo1  1.8 V -> 2.8 V  rises",
        "! ldo2    off -> 1.8 V  comes on",
        "  main  11 mA -> 10 mA",
        "  ldo3  3.3 V -> 2.8 V",
    ]
    assert list_changes(after, after) == []


def test_a_pin_that_lets_an_ldo_on_says_so():
    chip = load_chip("sc653")
    gated = ChipState.after_reset(chip, frozenset({"enl1"})).with_codes({"ldo1": 6})
    (change,) = list_changes(gated, gated.with_pin("enl1", True))
    assert change.effect == "ldo1 comes on at 2.8 V"
    assert rising_ldos(gated, gated.with_codes({"ldo1": 1})) == []


def test_an_unknown_ldo_counts_as_rising():
    chip = load_chip("sc644")
    after = ChipState.after_reset(chip).with_codes({"ldo2": 1})
    assert [ldo.name for ldo in rising_ldos(ChipState(chip), after)] == ["ldo2"]
