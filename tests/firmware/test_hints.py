"""What `decode` says of a driver with one mistake put into it."""

import re

import pytest

from benchctl.profiles.reader import example_names
from tests.firmware.running import edges_of, export, i2c_edges, needs_gcc, run, save_capture

pytestmark = needs_gcc
LIT = {
    "sc620": "led1=9mA leds=1",
    "sc624": "main=10mA leds=1-4 ldo1=2.8V",
    "sc644": "main=10mA leds=1-4",
    "sc653": "main=10mA leds=1-4 ldo1=2.8V",
    "sc662": "main=10mA leds=all",
}
REVERSE = """#include <stdint.h>
uint8_t rev(uint8_t v, int bits) {
    int r = 0;
    while (bits--) { r = r << 1 | (v & 1); v >>= 1; }
    return (uint8_t)r;
}
"""


def record(cli, line, *edits, before=""):
    """Saves the capture of a driver in which each pattern is replaced."""
    name, source = line[:5], export(cli, line)
    for pattern, text in edits:
        source, count = re.subn(pattern, text, source)
        assert count, pattern
    calls = run(before + source, name)
    if name == "sc620":
        save_capture(["SCL", "SDA"], i2c_edges(calls))
    else:
        save_capture(["wire"], edges_of(calls))
    return calls


def hints(cli, name, status=None):
    result = cli(f"decode {name} capture.csv --json")
    assert status in (None, result.status), result.err
    return [event["message"] for event in result.of("hint")]


@pytest.mark.parametrize("example", example_names())
@pytest.mark.sampled
def test_a_good_driver_gets_no_hint(cli, example):
    name = example[:5]
    for settings in (f"--profile {example}", LIT[name], "", "ldo1=2.8V" * ("ldo1" in LIT[name])):
        record(cli, f"{name} {settings}")
        assert hints(cli, name, status=0) == [], settings


def test_decode_ends_with_what_the_leds_and_rails_would_do(cli):
    record(cli, "sc644 banks=1-4/5-6 main=10mA sub=3mA leds=1-5 ldo2=1.8V")
    last = cli("decode sc644 capture.csv").out.splitlines()[-1]
    assert last == "It would light LEDs 1-4 at 10 mA, LED 5 at 3 mA. LDO2 would be at 1.8 V."


def test_a_board_that_was_lit_and_turned_off_gets_no_hint(cli):
    record(cli, f"sc644 {LIT['sc644']}", (r"(0x0F\);)", r"\1 sc644_write(0, 0);"))
    assert hints(cli, "sc644") == [] and "after being lit" in cli("decode sc644 capture.csv").out


@pytest.mark.parametrize("name", LIT)
def test_no_led_enabled(cli, name):
    record(cli, f"{name} {LIT[name]}", (r".*/\* leds = .*", ""))
    assert [hint[:18] for hint in hints(cli, name, status=0)] == ["No LED is enabled."]


@pytest.mark.parametrize("name", ["sc644", "sc662"])
def test_current_on_an_empty_bank(cli, name):
    record(cli, f"{name} {LIT[name]}", (r"\(\w+_MAIN\w+,", "(2,"))
    empty, zero = sorted(hints(cli, name, status=0), key=lambda hint: "empty" not in hint)
    assert "sub is set to 10 mA, but that bank is empty" in empty and "register 01h" in zero


@pytest.mark.parametrize("name", ["sc620", "sc644", "sc653", "sc662"])
def test_a_level_of_zero(cli, name):
    record(cli, f"{name} {LIT[name]}", (r"0x..(.* /\* (main|led1) = )", r"0\1"))
    [hint] = hints(cli, name, status=0)
    assert hint.startswith("The level is zero for LED") and "late" not in hint


@pytest.mark.parametrize(
    "line", [*(f"{n} {LIT[n]}" for n in ("sc644", "sc653", "sc662")), "sc644 --profile sc644-phone"]
)
def test_every_count_one_short(cli, line):
    record(cli, line, (r"for \(;;\) \{", "while (value) {"), ("value-- == 0", "--value == 0"))
    [hint] = hints(cli, line[:5])
    assert "one short" in hint


@pytest.mark.parametrize("name", LIT)
def test_address_and_data_swapped(cli, name):
    one_wire = (
        r"(void \w+_write)\(uint8_t reg, uint8_t value\)\n",
        r"\1(uint8_t value, uint8_t reg)",
    )
    unguarded = (r"reg > 31( \|\| value > 63)?", "0")
    edits = [("ADDRESS, reg, value", "ADDRESS, value, reg")] if name == "sc620" else [one_wire]
    record(cli, f"{name} {LIT[name]}", *edits, *[unguarded] * (name != "sc620"))
    assert "swapped" in hints(cli, name)[0]


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("sc624", (r">> \([47] - bit\)", ">> bit")),
        ("sc620", ("ADDRESS, reg, value", "ADDRESS, rev(reg, 8), rev(value, 8)")),
    ],
)
def test_bits_in_the_wrong_order(cli, name, edit):
    record(cli, f"{name} {LIT[name]}", edit, before=REVERSE)
    [hint] = hints(cli, name)
    assert "wrong order" in hint


@pytest.mark.parametrize(("wrong", "said"), [("0xE0", "8-bit address 0xE0"), ("0x38", "unshifted")])
def test_the_wrong_form_of_the_i2c_address_is_still_status_2(cli, wrong, said):
    record(cli, f"sc620 {LIT['sc620']}", ("0x70u", wrong))
    [hint] = hints(cli, "sc620", status=2)
    assert said in hint and said in cli("decode sc620 capture.csv").err


@pytest.mark.parametrize("high", [0, 1])
def test_an_ldo_held_off_by_its_pin(cli, high):
    calls = record(cli, f"sc653 {LIT['sc653']}", (r"ENL1\(1\)", f"ENL1({high})"))
    assert "2.8 V if ENL1 is high" in cli("decode sc653 capture.csv").out
    level = dict(call for call in calls if call[0] == "ENL1")["ENL1"]
    save_capture(["SPIF", "ENL1"], [(ns, wire | level << 1) for ns, wire in edges_of(calls)])
    assert ["held off by ENL1" in hint for hint in hints(cli, "sc653", 0)] == [True] * (not high)


@pytest.mark.parametrize(
    ("made_for", "fitted"),
    [(f"sc644 {LIT['sc644']}", "sc653"), ("sc644 --profile sc644-phone", "sc662")],
)
def test_a_driver_for_another_chip(cli, made_for, fitted):
    record(cli, made_for)
    [hint] = hints(cli, fitted)
    assert "more sense for the SC644" in hint


def test_a_capture_that_begins_after_the_enable_says_that_it_may_be_late(cli):
    calls = run(export(cli, "sc644"), "sc644", "name_write(1, 0x12)")
    save_capture(["SPIF"], edges_of(calls))
    [hint] = hints(cli, "sc644", status=0)
    assert "Unless the capture began late" in hint
    assert "may have begun late" in " ".join(cli("decode sc644 capture.csv").out.split())
