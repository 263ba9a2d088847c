"""The Board and Bench forms, and a tray that needs nothing else."""

import asyncio
import json
import time
from pathlib import Path

import pytest

from benchctl.bench.benchfile import find_bench, read_bench
from benchctl.chips.catalog import load_chip
from benchctl.profiles.reader import read_profile
from tests.helpers import require_pty, write_file
from tests.reports.pages import Page
from tests.tui.driving import running
from tests.virtual.fixture import host_of
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.usb import Adapter

PROFILE = """\
# Rev C
chip: sc644
board:
  max_current: 20 mA  # R7
  max_ldo2: 1.85 V
  ldo_tolerance: 2 %
settings: {main: 15 mA, leds: 1-2}
"""


async def test_the_board_form_keeps_the_rest_of_its_file_and_its_limits_come_into_force():
    async with running(profile=str(write_file("p.yaml", PROFILE))) as user:
        await user.job("Set up the board")
        await user.press("enter")
        await user.fill(leds=["5", "6"], max_current=[*"10", "enter"])
        await user.until("max_current of 10 mA")
        assert Path("p.yaml").read_text() == PROFILE
        await user.fill(max_current=[*"16"], ldo1=["right"], ldo2=["end"], order=["end", "enter"])
        await user.until("Its limits are in force")
        assert user.session.board.limits.max_current_na == 16e6 and user.settings["ldo1"] == "off"
    text, board = Path("p.yaml").read_text(), read_profile(Path("p.yaml")).board
    assert "# Rev C" in text and "max_current: 16 mA  # R7" in text and "main: 15 mA" in text
    assert "rails: {ldo2: 1.8 V, ldo1: 1.5 V}" in text
    assert (board.limits.leds, board.limits.max_ldo_nv) == (0b1111, {"ldo2": 1.85e9})
    assert board.tolerances == {"ldo_tolerance": 2e9}


async def test_settings_beyond_a_new_limit_are_reset_and_the_file_is_offered_next_time():
    async with running("sc662") as user:
        await user.burst("a20\rj1\x1b[B\x1b[B\x1b[B5\r")
        await user.until("The settings were beyond it")
        await user.settle()
        assert (user.settings["leds"], user.settings["main"]) == ("none", "0 mA")
    async with running("sc662") as user:
        await user.job("Set up the board")
        await user.pick("sc662-board.yaml", "enter")
        await user.until("5 mA")


@pytest.mark.parametrize("opened", [True, False])
async def test_saving_the_settings_over_a_profile_keeps_its_limits_and_comments(opened):
    path = write_file("p.yaml", PROFILE)
    async with running("sc644", profile=opened and str(path) or None) as user:
        await user.burst("12\rsp.yaml\r")
        await user.pick("Overwrite it?", "y")
        await user.until("Saved")
    assert "max_current: 20 mA  # R7" in path.read_text() and "main: 12 mA" in path.read_text()


async def test_saving_over_other_limits_says_that_they_cannot_be_kept():
    path = write_file("p.yaml", PROFILE)
    async with running(profile="sc644-phone") as user:
        await user.burst("sp.yaml\r")
        await user.pick("Overwrite it?", "y")
        await user.pick("cannot be kept", "n")
    assert path.read_text() == PROFILE


@pytest.mark.campaign
async def test_the_bench_form_tests_a_meter_draws_it_and_keeps_what_it_does_not_show():
    volts = [2.8]
    with Keysight34461A(lambda: volts[0]) as meter:
        old = "lead_resistance: 0.3 ohm  # measured\n"
        old += "meters: {leds: {resource: 'ASRL9::INSTR', baud: 300}}"
        async with running("sc644", bench=find_bench(write_file("b.yaml", old))) as user:
            await user.job("Set up the bench")
            await user.press("enter")
            await user.fill(ldo1=["right", "down", *host_of(meter)])
            await user.until("(V ldo1)")
            await user.until("A bring-up checks each LED by its current, LDO1.")
            assert meter.commands == []
            await user.press("ctrl+t")
            await user.until("It reads 2.8 V")
            volts[0] = 1.5
            await user.until("It reads 1.5 V")
            await user.pick("34461A", "q")
            await user.until(lambda: "Test: ldo1" not in user.text)
            await user.press("enter")
            await user.until("The bench goes with the tab")
    file = read_bench(Path("b.yaml"))
    assert (file.meters["ldo1"].resource, file.meters["leds"].baud) == (meter.resource, 300)
    assert "0.3 ohm  # measured" in Path("b.yaml").read_text()


async def test_a_simulated_bench_from_the_form_shows_a_tray_with_a_faulty_board():
    async with running("sc662") as user:
        await user.job("Set up the bench")
        await user.press("end", "enter")
        await user.until("Saved bench.yaml")
        await user.press("T", "enter")
        await user.answer("SAFE TO SWAP", "open1")
        await user.until("FAIL at BL1")
        await user.answer("Enter for open2", "q")
        await user.pick("1 board: 1 failed", "q")
        await user.until("POWER OFF")


async def test_by_eye_a_good_board_takes_a_key_an_led_and_a_reading_and_a_scan_answers_nothing():
    engine = Adapter(load_chip("sc644")).engine
    board = write_file("p.yaml", "{chip: sc644, board: {leds: 1-2, rails: {ldo1: 2.8 V}}}")
    async with running(profile=str(board), device="ftdi") as user:

        async def type_at(question, keys):
            await user.until(question)
            await user.burst(keys)

        await user.press("T", "enter")
        await user.pick("This takes LDO1 up to 2.8 V", "y")
        await type_at("swap the board", "B1\r\r\n")
        await type_at("LED 1 is set", "xq/B2\r\r")
        await type_at("is none of the answers", "\r")
        await type_at("LED 2 is set", "\r\r\r")
        await type_at("LDO1 is set", "0042\t")
        await type_at("may be a serial", "2.79\r")
        await user.until("Enter for B2")
        assert engine.is_off and not engine.drives_high
        for question, keys in (("B2", ""), ("LED 1 is", ""), ("LED 2 is", ""), ("LDO1 is", "2.81")):
            await type_at(question, f"{keys}\r")
        await user.until("2 boards, 0 failed")
        await asyncio.sleep(0.1)
        await user.press("ctrl+g")
        await user.pick("first-pass yield 2 of 2", "q")
        await user.pick("SHUT DOWN", "P")
        await user.pick("Is the board powered?", "y")
        await user.until(lambda: "SHUT DOWN" not in user.text)


@pytest.mark.campaign
def test_a_newcomer_brings_up_twelve_boards_from_an_empty_folder():
    require_pty()
    from tests.virtual.terminal import DOWN, RIGHT, Terminal

    def state():
        return json.loads(Path("../fixture.json").read_text())

    def put_in(**figures):
        write_file("../board.json", json.dumps(figures))

    def at(text, keys):
        terminal.until(text)
        terminal.press(keys.encode() if isinstance(keys, str) else keys)

    Path("empty").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir("empty")
        put_in()
        with Terminal("-m", "tests.virtual.fixture", "sc644", "..") as terminal:
            at("SIMULATED", "j1")
            at("LDO1 max", DOWN + b"56" + DOWN * 2 + b"20" + DOWN * 9 + RIGHT * 6 + b"\r")
            at("Its limits are in force", "j1")
            at("Wiring", RIGHT + DOWN + state()["supply"].encode() + b"\x14")
            at("Its output is off", "q")
            terminal.until(lambda: "Test: supply" not in terminal.text)
            terminal.send(DOWN * 3 + RIGHT + DOWN + state()["ldo1"].encode())
            at("the pump, LDO1", "\r")
            at("The bench goes with the tab", "c")
            at("Choose its adapter", "1")
            at("Is an SC644 wired", "y")
            terminal.until(lambda: "3.70 V" in terminal.text and "Waiting for" not in terminal.text)
            terminal.press(b"T")
            at("tries 4 LEDs and 1 LDO", "\r")
            at("This takes LDO1", "y")
            at("SAFE TO SWAP", "B01\r")
            faults = {4: {"open_leds": [2]}, 9: {"leak_a": 9}}
            for number in range(2, 13):
                terminal.until(f"Enter for B{number:02}")
                assert not state()["on"]
                put_in(**faults.get(number, {}))
                terminal.send(b"\r")
            terminal.until("12 boards, 2 failed")
            put_in()
            at("Enter for B13", "B04\t")
            terminal.until("12 boards, 1 failed")
            time.sleep(0.2)
            at("Enter for B13", "q\r")
            at("The tray's page is", "q")
            at("POWER OFF", "q")
            assert terminal.wait_for_exit() == 0
        [page] = map(Page, Path().glob("sc644-tray-*/report.html"))
        assert "First-pass yield 10 of 12 (83%)" in page.all("p")
        assert [page.rows(serial)[0]["Result"] for serial in ("B04", "B09", "B12")] == (
            ["passed on retest", "failed", "passed"]
        )
        assert (state()["on"], state()["faults"]) == (False, [])


@pytest.mark.parametrize(
    ("field", "typed", "saved"),
    [
        ("max_ldo1", "2.8", "max_ldo1: 2.8 V"),
        ("max_ldo1", "2V8", "max_ldo1: 2.8 V"),
        ("max_ldo1", "2.80 v", "max_ldo1: 2.8 V"),
        ("max_ldo1", "off", "max_ldo1: off"),
        ("ldo2", "1.5", "rails: {ldo2: 1.5 V}"),
        ("leds", "1-4", "leds: 1-4"),
        ("leds", "1,3", "leds: 1,3"),
        ("leds", "56", "leds: 1-4"),
    ],
)
@pytest.mark.sampled
async def test_a_picked_field_takes_a_typed_value(field, typed, saved):
    async with running("sc644") as user:
        await user.job("Set up the board")
        await user.fill(**{field: [*typed, "enter"]})
        await user.until("Its limits are in force")
    assert saved in Path("sc644-board.yaml").read_text()


@pytest.mark.parametrize(("field", "typed"), [("max_ldo1", "2.75"), ("leds", "1-9")])
@pytest.mark.parametrize("then", ["enter", "down"])
@pytest.mark.sampled
async def test_a_typed_value_that_is_not_offered_is_refused(field, typed, then):
    async with running("sc644") as user:
        await user.job("Set up the board")
        await user.fill(**{field: [*typed, then]})
        await user.until(f"'{typed}' is not")
        assert user.app.focused.name == field and not Path("sc644-board.yaml").exists()


async def test_an_edit_of_the_profile_while_its_form_is_open_is_kept():
    async with running(profile=str(write_file("p.yaml", PROFILE))) as user:
        await user.job("Set up the board")
        await user.press("enter")
        await user.fill(serial=[*"B7"])
        write_file("p.yaml", PROFILE.replace("20 mA", "16 mA").replace("2 %", "1 %"))
        await user.press("enter")
        await user.until("was edited meanwhile")
        await user.press("enter")
        await user.until("Its limits are in force")
        assert user.session.board.limits.max_current_na == 16e6
    board = read_profile(Path("p.yaml")).board
    assert (board.limits.max_current_na, board.serial) == (16e6, "B7")
    assert board.tolerances == {"ldo_tolerance": 1e9}


async def test_an_edit_of_the_bench_file_while_its_form_is_open_is_kept():
    text = "supply: {resource: manual, max_voltage: 4.5 V}"
    async with running("sc644", bench=find_bench(write_file("b.yaml", text))) as user:
        await user.job("Set up the bench")
        await user.press("enter")
        await user.until("4.5 V")
        write_file("b.yaml", text.replace("4.5", "3.9"))
        await user.press("enter")
        await user.until("was edited meanwhile")
        await user.press("enter")
        await user.until("Saved b.yaml")
    assert read_bench(Path("b.yaml")).max_voltage_nv == 3.9e9


async def test_the_bench_form_refuses_a_most_that_would_destroy_the_chip():
    async with running("sc644", bench=find_bench(write_file("b.yaml", "supply: manual"))) as user:
        await user.job("Set up the bench")
        await user.press("enter")
        await user.until("4.2 V")
        await user.fill(max_voltage=[*"42", "enter"])
        await user.until("42 V is above the SC644's 5.5 V")
    assert Path("b.yaml").read_text() == "supply: manual"


async def test_a_profile_with_no_board_leaves_a_live_boards_limits_in_force():
    Adapter(load_chip("sc644"))
    write_file("steps.yaml", "{chip: sc644, steps: [{set: {main: 25 mA}}]}")
    write_file("bright.yaml", "{chip: sc644, settings: {main: 25 mA}}")
    async with running(profile=str(write_file("p.yaml", PROFILE)), device="ftdi") as user:
        await user.burst("osteps.yaml\r")
        await user.pick("Is the profile for this board?", "y")
        await user.until("Opened")
        assert user.session.board.limits.max_current_na == 20e6
        await user.burst("obright.yaml\r")
        await user.until("max_current of 20 mA")
        assert user.session.board.limits.max_current_na == 20e6


async def test_an_outside_edit_is_told_though_a_typed_field_was_still_open():
    path = write_file("p.yaml", PROFILE)
    async with running(profile=str(path)) as user:
        await user.job("Set up the board")
        await user.pick("p.yaml", "1")
        await user.until("LDO1 max")
        await user.fill(max_ldo1="2.8")
        path.write_text(PROFILE.replace("20 mA", "18 mA"))
        await user.press("enter")
        await user.pause()
        assert "edited meanwhile" in user.text
        await user.press("enter")
        await user.until("limit 18 mA")
