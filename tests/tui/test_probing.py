"""Holding a failed step on, the panel's readings, and the tools for a scope."""

import json
import re
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from benchctl.bench.benchfile import find_bench
from benchctl.chips.catalog import load_chip
from benchctl.tui.widgets.package import draw_package
from tests.helpers import write_file
from tests.tui.driving import running
from tests.virtual.evalboard import EvalBoard
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.supplies import RigolDp832
from tests.virtual.usb import Adapter

PROFILE = """{chip: sc644, board: {leds: 2-3, names: {BL3: D9}, max_ldo1: 2.8 V, max_ldo2: 1.8 V,
  rails: {ldo1: 2.8 V, ldo2: 1.8 V}}}"""


@contextmanager
def rig(**faults):
    """`extra` is added to what a meter reads, by role."""
    engine = Adapter(load_chip("sc644")).engine
    board = EvalBoard(engine, **faults)
    extra = {"leds": 0, "ldo1": 0, "ldo2": 0}
    readers = {
        "leds": lambda: board.leds_a() + extra["leds"],
        "ldo1": lambda: board.ldo_v("ldo1") + extra["ldo1"],
        "ldo2": lambda: board.ldo_v("ldo2") + extra["ldo2"],
    }
    with ExitStack() as stack:
        supply = stack.enter_context(RigolDp832(board.input_a))
        meters = {r: stack.enter_context(Keysight34461A(f)).resource for r, f in readers.items()}
        file = write_file("b.yaml", json.dumps({"supply": supply.resource, "meters": meters}))
        options = {
            "profile": str(write_file("p.yaml", PROFILE)),
            "device": "ftdi",
            "bench": find_bench(file),
        }
        yield SimpleNamespace(
            engine=engine, board=board, supply=supply, extra=extra, options=options
        )


async def begin_tray(user):
    await user.connected()
    await user.press("T", "enter")
    await user.pick("Yes", "y")


def lit_ma(engine):
    return {led: na / 1e6 for led, na in enumerate(engine.state.leds_na(), 1) if na}


@pytest.mark.campaign
async def test_a_failed_led_is_held_on_with_its_extremes_and_then_offered_again():
    with rig(open_leds=[3]) as bench:
        async with running(**bench.options) as user:
            await begin_tray(user)
            await user.answer("SAFE TO SWAP", "B1")
            await user.until("Enter for B2")
            await user.press("ctrl+p")
            await user.until("BL3 (D9), 10 mA, held")
            assert lit_ma(bench.engine) == {3: 10} and bench.supply.output.on
            assert "►BL3" in user.text and "►BL2" not in user.text
            bench.extra["leds"] = 0.00725  # the joint closes as the board is flexed
            await user.until("7.25")
            bench.extra["leds"] = 0
            await user.until(lambda: "0.00   0.00   7.25" in user.text)
            await user.press("left")
            await user.until("BL2, 10 mA, held")
            await user.until(lambda: lit_ma(bench.engine) == {2: 10})
            await user.answer("for your probe", "")
            await user.until("Enter to test B1 again")
            assert "SAFE TO SWAP" in user.text and not bench.supply.output.on
    assert len(list(Path().glob("*tray*/*.json"))) == 1


async def test_no_rail_is_offered_after_one_that_failed_and_harm_ends_the_probing():
    with rig() as bench:
        bench.extra["ldo1"] = -0.5
        async with running(**bench.options) as user:
            await begin_tray(user)
            await user.answer("SAFE TO SWAP", "B1")
            await user.until("Enter for B2")
            await user.press("ctrl+p")
            await user.until("LDO1, 2.8 V, held")
            await user.press("right")
            await user.until("idle, all off, held")
            bench.extra["ldo2"] = 3.7
            await user.until("Enter to test B1 again")
            assert "BOARD FAULT" in user.text and not bench.supply.output.on


async def test_a_fault_that_harms_the_board_is_drawn_and_never_powered():
    async with running("sc644", bench=find_bench("sim")) as user:
        await user.press("T", "enter")
        await user.answer("SAFE TO SWAP", "short1")
        await user.until("Enter for short2")
        await user.press("ctrl+p")
        await user.until("not held on")
        assert "►IN" in user.text and user.session.bench.is_down
        await user.answer("is not powered", "")
        await user.until("1 board, 1 failed")


async def test_an_earlier_board_is_powered_only_once_it_is_in_the_fixture():
    async with running("sc662", bench=find_bench("sim")) as user:
        await user.press("T", "enter")
        await user.answer("SAFE TO SWAP", "open3")
        await user.answer("Enter for open4", "open5")
        await user.until("Enter for open6")
        await user.press("up", "up", "ctrl+p")
        await user.until("put board open3 in the fixture")
        assert user.session.bench.is_down
        await user.answer("put board open3", "")
        await user.until("Board open3: BL3, 10 mA, held")
        assert "simulated" in user.text and "in pin order" in user.text


async def test_by_eye_one_board_is_probed_after_its_fail():
    engine = Adapter(load_chip("sc662")).engine
    board = write_file("p.yaml", "{chip: sc662, board: {leds: 1-2}}")
    async with running(profile=str(board), device="ftdi") as user:
        await user.connected()
        await user.press("b", "enter")
        await user.answer("LED 1 is set", "y")
        await user.answer("LED 2 is set", "n")
        await user.answer("BL2 failed", "")
        await user.until("Ctrl-P Probe")
        await user.press("ctrl+p")
        await user.until("BL2, 2 mA, held")
        assert lit_ma(engine) == {2: 2}
        await user.until("The supply stays on")
        await user.answer("for your probe", "")
        await user.until("FAIL at BL2")
        assert lit_ma(engine) == {}


async def test_the_panel_shows_what_a_rails_meter_and_the_leds_meter_read():
    with rig() as bench:
        async with running(**bench.options) as user:
            await user.connected()
            assert "meas." not in user.text.partition("Supply")[0]
            bench.extra["ldo1"] = 2.345 - bench.board.ldo_v("ldo1")
            await user.until("off meas. 2.34")
            await user.burst("a10\r")
            await user.until(lambda: re.search(r"nominal · meas\. (19|20)\.\d\d mA", user.text))


async def palette(user, name):
    await user.burst(f":{name}\r")


@pytest.mark.parametrize("name", ["sc644", "sc624", "sc620"])
async def test_a_frame_is_repeated_with_a_trigger_until_a_key(name, monkeypatch):
    engine = Adapter(load_chip(name)).engine
    usual = engine._drive
    pulses = []

    def drive(levels, outputs, duration_ns):
        is_low = bool(outputs & ~levels & 1 << 4)
        if is_low and pulses[-1:] != [len(engine.edges)]:
            pulses.append(len(engine.edges))
        usual(levels, outputs, duration_ns)

    monkeypatch.setattr(engine, "_drive", drive)
    async with running(name, device="ftdi") as user:
        await user.connected()
        await user.press("a")
        await user.until(lambda: user.text.count("leds = 1-") == 2)  # in the log too
        last = engine.writes[-1]
        assert pulses == []
        await palette(user, "Repeat frame")
        await user.until(lambda: len(pulses) >= 3)
        assert "ADBUS4" in user.text
        await user.press("k")
        await user.until(lambda: "ADBUS4" not in user.text)
        assert engine.writes[-len(pulses) :] == [last] * len(pulses)
        assert user.session.known.codes() == engine.state.codes()


async def test_repeating_an_older_frame_asks_since_it_changes_the_chip():
    async with running("sc644") as user:
        await user.burst("5\r10\r")
        await user.until(lambda: user.text.count("main = 10 mA") == 2)
        await user.press("l", "up")
        await palette(user, "Repeat frame")
        await user.until("It sets main = 5 mA")
        assert user.settings["main"] == "10 mA"
        await user.pick("Yes", "y")
        await user.until("ten times a second")
        await user.until(lambda: user.settings["main"] == "5 mA")


async def test_holding_the_wire_low_asks_and_leaves_a_known_reset():
    engine = Adapter(load_chip("sc644")).engine
    async with running("sc644", device="ftdi") as user:
        await user.connected()
        await user.burst("a5\r")
        await user.until(lambda: lit_ma(engine))
        await palette(user, "Hold wire high")
        await user.until("SPIF is held high")
        edges = len(engine.edges)
        await user.press("space")
        await user.until(lambda: "held high" not in user.text)
        assert (len(engine.edges), engine.edges[-1][1]) == (edges, 1)
        await palette(user, "Hold wire low")
        await user.until("resets the chip")
        assert lit_ma(engine)
        await user.pick("Yes", "y")
        await user.until("SPIF is held low")
        assert engine.edges[-1][1] == 0
        await user.press("space")
        await user.until(lambda: not user.session.board.held_low and engine.edges[-1][1] == 1)
        await user.until(lambda: user.settings["main"] == "0 mA")
        assert user.session.known.codes() == engine.state.codes()


async def test_an_sc620_is_read_again_and_a_write_only_chip_says_that_it_cannot_be():
    async with running("sc620") as user:
        await user.press("a")
        await user.until(lambda: user.session.known.code(user.session.chip.enable))
        user.session.board.lose_simulated_power()
        await palette(user, "Read registers")
        await user.until("Not as last known: 00h")
        assert user.settings["leds"] == "none"
    async with running("sc644") as user:
        await palette(user, "Read registers")
        await user.until("cannot be read")


async def test_a_scan_that_ends_a_probe_withdraws_the_retest_and_says_that_it_was_not_tested():
    async with running("sc662", bench=find_bench("sim")) as user:
        await user.press("T", "enter")
        await user.answer("SAFE TO SWAP", "open2")
        await user.until("Enter for open3")
        await user.press("ctrl+p")
        await user.answer("for your probe", "B21")
        await user.until("'B21' ended the probing, and was not tested")
        assert "open2 again" not in user.text


async def test_leaving_a_harmful_boards_drawing_offers_that_board_and_not_the_next():
    async with running("sc620", bench=find_bench("sim")) as user:
        await user.press("T", "enter")
        await user.answer("SAFE TO SWAP", "short1")
        await user.until("Enter for short2")
        assert "PgDn" in user.text, "its hint is longer than the box"
        await user.press("ctrl+p")
        await user.until("Look for a short to ground")
        await user.answer("is not powered", "")
        await user.until("Enter to test short1 again")


async def test_the_tray_stays_on_the_board_that_it_asks_for():
    async with running("sc662", bench=find_bench("sim")) as user:
        await user.press("T", "enter")
        await user.until("SAFE TO SWAP")
        await user.press("ctrl+p")
        await user.until("no board to probe")
        await user.answer("SAFE TO SWAP", "open3")
        await user.answer("Enter for open4", "open5")
        await user.until("Enter for open6")
        await user.press("up", "up", "ctrl+p")
        await user.until("put board open3 in the fixture")
        await user.press("down")
        assert "Checks of board open3" in user.text


async def test_a_pump_that_was_not_tried_is_no_step_of_the_probe():
    async with running("sc662", bench=find_bench("sim")) as user:
        await user.press("T", "enter")
        await user.answer("SAFE TO SWAP", "open3")
        await user.until("Enter for open4")
        await user.press("ctrl+p")
        await user.until("4 of 7")  # idle, and the SC662's six LEDs
        await user.until("The supply goes off too")


async def test_by_eye_a_rail_that_was_typed_as_far_too_high_is_not_raised_again():
    engine = Adapter(load_chip("sc644")).engine
    board = write_file("p.yaml", "{chip: sc644, board: {leds: 1, rails: {ldo1: 2.8 V}}}")
    async with running(profile=str(board), device="ftdi") as user:
        await user.connected()
        await user.press("b", "enter")
        await user.pick("Yes", "y")
        await user.answer("LED 1 is set", "y")
        await user.answer("LDO1 is set", "3.6")
        await user.answer("LDO1 failed", "")
        await user.until("Ctrl-P Probe")
        writes = len(engine.writes)
        await user.press("ctrl+p")
        await user.until("not held on")
        assert "►LDO1" in user.text and len(engine.writes) == writes


async def test_all_off_ends_the_hold_of_the_wire_as_any_key_does():
    engine = Adapter(load_chip("sc644")).engine
    async with running("sc644", device="ftdi") as user:
        await user.connected()
        await palette(user, "Hold wire low")
        await user.pick("Yes", "y")
        await user.until("The supply stays on")
        await user.press("x")
        await user.until(lambda: not user.session.board.held_low and engine.edges[-1][1] == 1)


def test_a_marked_pin_never_runs_into_the_name_beside_it():
    rows = draw_package(load_chip("sc644").pinout, "SC644", [9], "error")
    assert "►AGND LDO4" in "".join(text for text, _ in rows[-1])
