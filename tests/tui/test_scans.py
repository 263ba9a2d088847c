"""A barcode scanner types as a keyboard does. Nothing that it types may raise an output."""

import threading

import pytest

from benchctl.bench.benchfile import find_bench
from benchctl.chips.catalog import load_chip
from benchctl.measure.check.procedure import BringUp
from tests.helpers import require_pty
from tests.tui.driving import running
from tests.tui.test_carrying_on import leave_work
from tests.virtual.usb import Adapter

TOLD = "looked like a scan"


@pytest.mark.parametrize(
    ("control", "code", "gap_s"),
    [
        ("main", "B20\r", 0.004),
        ("main", "a7\r\n", 0.08),
        ("main", ":main 9mA\r", 0.004),
        ("main", "b1234\r", 0.02),
        ("main", " 12\t", 0.004),
        ("ldo1", "A3\r", 0.08),
        ("ldo1", "0003\r", 0.004),
        ("ldo1", "\r3\r", 0.03),
    ],
)
async def test_a_scan_on_the_panel_sends_nothing_and_says_so(control, code, gap_s):
    engine = Adapter(load_chip("sc644")).engine
    async with running("sc644", device="ftdi") as user:
        await user.focus(control)
        await user.scan(code, gap_s)
        await user.until(TOLD)
        assert engine.writes == [] and user.session.snapshots.stored == {}


async def test_a_value_that_was_typed_ahead_stays_in_its_box_for_another_enter():
    async with running("sc644") as user:
        await user.scan("12\r", gap_s=0)
        await user.until(TOLD)
        assert user.settings["main"] == "0 mA"
        await user.scan("\r")
        assert user.settings["main"] == "12 mA"


async def test_each_scan_in_a_forms_field_takes_the_place_of_the_one_before():
    async with running("sc644") as user:
        await user.press("T")
        await user.until("LEDs")
        for code in ("B20\r", "K77\r"):
            await user.scan(code)
            await user.until(TOLD)
            await user.until(code.strip())
        assert "B20" not in user.text


@pytest.mark.parametrize(("typed", "gap_s"), [("12\r", 0.15), ("5\r", 0.05)])
async def test_a_quick_typist_is_no_scanner(typed, gap_s):
    async with running("sc644") as user:
        await user.scan(typed, gap_s)
        assert user.settings["main"] == f"{typed.strip()} mA" and TOLD not in user.text


async def test_a_held_key_is_no_scan():
    async with running("sc644") as user:
        await user.burst("1\r2\r3\r4\r")
        await user.scan("uuu", gap_s=0.03)
        assert user.settings["main"] == "1 mA"


async def test_all_off_acts_within_a_scan_and_quit_does_not():
    async with running(profile="sc644-phone") as user:
        await user.scan("BQ7X1\r")
        assert user.app.is_running and user.settings["leds"] == "none"


@pytest.mark.parametrize("gap_s", [0.004, 0.08])
@pytest.mark.sampled
async def test_a_scan_does_not_carry_on_and_leaves_the_question_standing(gap_s):
    engine = Adapter(load_chip("sc644")).engine
    await leave_work(device="ftdi")
    async with running("sc644", device="ftdi") as user:
        await user.scan("C2026-001\r", gap_s)
        await user.until(TOLD)
        assert user.writes == []
        await user.scan("C")
        await user.scan("2026-001\r", gap_s)
        assert user.writes == [] and "Yes, send these settings" in user.text
        await user.scan("2")
        await user.until(lambda: not engine.is_off)


async def test_a_scan_does_not_power_up():
    async with running("sc644", bench=find_bench("sim")) as user:
        await user.press("P")
        await user.until("POWER OFF")
        await user.scan("P2026-001\r")
        await user.until(TOLD)
        await user.scan("P")
        await user.scan("2026-001\r")
        assert not user.session.bench.supply.is_on() and "Power up again" in user.text


async def test_a_yes_that_was_typed_before_its_question_does_not_count():
    engine = Adapter(load_chip("sc644")).engine
    async with running("sc644", device="ftdi") as user:
        await user.burst("osc644-phone\ry")
        await user.until("before the question")
        assert engine.is_off and "Is the profile for this board?" in user.text


async def test_a_scanned_note_is_kept():
    async with running("sc644") as user:
        await user.press("n")
        await user.scan("LOT-77\r")
        await user.answer("The notebook's file")
        await user.until("Note 1")


def test_a_scan_through_a_real_terminal_raises_nothing():
    require_pty()
    from tests.virtual.terminal import Terminal, traced

    live = ["-m", "tests.virtual.launch", "sc644", "--chip", "sc644", "--device", "ftdi"]
    with Terminal(*live, VIRTUAL_TRACE="trace.jsonl") as terminal:
        terminal.until("LIVE")
        terminal.send(b"a20\r")
        terminal.until(TOLD)
    assert all(line["off"] and not line["codes"]["main"] for line in traced())


async def test_a_scan_does_not_switch_the_supply_off_or_open_a_question():
    async with running("sc644", bench=find_bench("sim")) as user:
        await user.scan("P2026-001\r")
        await user.until(TOLD)
        assert user.session.bench.supply.is_on() and len(user.app.screen_stack) == 1


async def test_a_scan_that_turned_everything_off_says_so():
    async with running(profile="sc644-phone") as user:
        await user.scan("BX7\r")
        await user.until("turned everything off")


async def test_typing_replaces_what_a_scan_left_in_a_box_and_its_message_goes():
    async with running("sc644") as user:
        await user.scan("0003\r")
        await user.until(TOLD)
        await user.scan("5\r")
        assert user.settings["main"] == "5 mA" and TOLD not in user.text


async def test_a_scan_in_mid_check_is_not_dropped_in_silence(monkeypatch):
    going_on = threading.Event()
    monkeypatch.setattr(BringUp, "_check_supply", lambda _: going_on.wait(30))
    async with running("sc662", bench=find_bench("sim")) as user:
        await user.press("T", "enter")
        await user.answer("next serial", "A3")
        await user.until("power is on")
        await user.scan("0003\r")
        going_on.set()
        await user.until("A scan came during the check")


async def test_the_late_enter_of_a_missed_scan_starts_no_board(monkeypatch):
    going_on = threading.Event()
    monkeypatch.setattr(BringUp, "_check_supply", lambda _: going_on.wait(30))
    async with running("sc662", bench=find_bench("sim")) as user:
        await user.press("T", "enter")
        await user.answer("next serial", "A3")
        await user.until("power is on")
        await user.scan("A9")
        going_on.set()
        await user.until("A scan came during the check")
        await user.press("enter")
        await user.answer("next serial", "A5")
        await user.until("Enter for A6")
        assert "2 boards" in user.text
