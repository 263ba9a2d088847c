"""The app with a bench: simulated, and on virtual instruments through PyVISA."""

import asyncio
import json
import re
from pathlib import Path

import pytest

from benchctl.bench.benchfile import find_bench
from benchctl.chips.catalog import load_chip
from benchctl.tui.session import monitor
from benchctl.tui.shell import tab
from benchctl.tui.start import leaving_line
from tests.tui.driving import running
from tests.virtual.supplies import KeysightE3631A, RigolDp832, SiglentSpd3303X
from tests.virtual.usb import Adapter


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(monitor, "POLL_EVERY_S", 0.02)
    monkeypatch.setattr(monitor, "DISAGREE_FOR_S", 0.2)
    monkeypatch.setattr(tab, "MEASURED_EVERY_S", 0.02)


def bench(text):
    Path("bench.yaml").write_text(text)
    return find_bench("bench.yaml")


def feeding(adapter, kind=RigolDp832):
    """A supply whose load is the adapter's chip in 1x, with 2 mA of its own."""
    return kind(lambda volts: 0.002 + sum(adapter.engine.state.leds_na()) / 1e9)


async def test_each_simulated_tab_has_its_own_bench_whose_vin_is_set_within_its_limits():
    async with running(profile="sc644-phone", bench=find_bench("sim")) as user:
        await user.until(lambda: re.search(r"3\.70 V.*", user.text) and "simulated" in user.text)
        await user.press("V")
        await user.answer("from 3 V to 4.2 V", "5")
        await user.answer("above the bench's max_voltage", "3,1")
        await user.until("3.10 V")
        await user.until("3.1 V")  # the estimate
        first = user.session.bench
        await user.press("]")
        await user.until("3.70 V")
        await user.command("Supply")
        await user.answer("This sets the simulated supply", "4 V")
        await user.answer("forward voltage")
        await user.until("4.00 V")
        assert first.vin_nv == 3.1e9


async def test_a_power_cycle_is_noticed_and_e_cures_it():
    async with running(profile="sc644-phone", bench=find_bench("sim")) as user:
        user.session.board.lose_simulated_power()
        await user.until("Was it power-cycled? e resends")
        # 4 x 10 mA and 2 x 3 mA, and a few of the chip's own
        assert re.search(r"draws 0\.\d+ mA, expected (4[6-9]|5[01])", user.text)
        await user.press("e")
        await user.until(lambda: "power-cycled" not in user.text)


async def test_a_real_bench_follows_connect_and_is_powered_before_anything_is_sent():
    adapter = Adapter(load_chip("sc644"))
    with feeding(adapter, KeysightE3631A) as supply:
        async with running("sc644", bench=bench(f"supply: {supply.resource}")) as user:
            await user.until("The bench goes with the tab that is on an adapter")
            assert supply.commands == []
            before = adapter.engine.state
            await user.press("c")
            await user.pick("Choose its adapter", "1")
            await user.pick("3.7 V", "y")
            await user.until("outputs together")
            assert not supply.output.on and adapter.engine.state is before
            await user.press("y")
            await user.until("3.70 V")
            assert "measured" in user.text
            await user.connected()
            await user.press("]")
            assert user.session.bench is None
            await user.press("[", "a", "V")
            await user.answer("sets the bench's supply", "4")
            await user.until("4.00 V")
            off_when_moved = []
            supply.on_change = lambda *_: off_when_moved.append(adapter.engine.is_off)
            await user.press("c")
            await user.pick("Disconnect it?", "y")
            await user.until("The supply is left on at 3.7 V")
            assert (off_when_moved, supply.output.volts, user.session.bench) == ([True], 3.7, None)


async def test_a_simulated_bench_is_left_behind_on_connecting_to_an_adapter():
    Adapter(load_chip("sc644"))
    async with running("sc644", bench=find_bench("sim")) as user:
        await user.press("c")
        await user.pick("Choose its adapter", "1")
        await user.pick("Is an SC644 wired", "y")
        await user.until("LIVE")
        await user.until("Supply, estimated")
        assert user.session.bench is None


async def test_a_hung_supply_slows_no_key_and_its_last_reading_is_withdrawn(monkeypatch):
    monkeypatch.setattr(monitor, "STALE_AFTER_S", 0.5)
    monkeypatch.setattr("benchctl.instruments.link.TIMEOUT_MS", 600_000)
    adapter = Adapter(load_chip("sc644"))
    with feeding(adapter) as supply:
        file = bench(f"supply: {supply.resource}")
        async with running(profile="sc644-phone", device="ftdi", bench=file) as user:
            await user.until("3.70 V")
            supply.silent = True
            await user.until(lambda: "3.70 V" not in user.text)
            await user.press("V")
            await user.answer("VIN, from", "4")
            await user.press("right")
            assert adapter.engine.state.leds_na()[0] == 11e6
            await user.press("x")
            assert adapter.engine.is_off


async def test_a_silent_supply_is_told_after_one_timeout_and_read_again_once_it_answers(
    monkeypatch,
):
    monkeypatch.setattr("benchctl.instruments.link.TIMEOUT_MS", 1000)
    with feeding(Adapter(load_chip("sc644"))) as supply:
        file = bench(f"supply: {supply.resource}")
        async with running("sc644", device="ftdi", bench=file) as user:
            await user.until("3.70 V")
            with user.session.using_bench():
                supply.silent, heard = True, len(supply.commands)
            await user.until("could not be read")
            assert supply.commands[heard:].count("*IDN?") < 2  # each further try begins with one
            supply.silent = False
            await user.until("3.70 V")


async def test_an_over_current_stays_on_screen_until_the_user_powers_up_again():
    adapter = Adapter(load_chip("sc644"))
    with feeding(adapter) as supply:
        file = bench(f"supply: {supply.resource}")
        async with running("sc644", device="ftdi", bench=file) as user:
            await user.until("3.70 V")
            sound, supply.draw_a = supply.draw_a, lambda volts: 9
            await user.until("OVER-CURRENT: THE BOARD DRAWS")
            supply.draw_a = sound
            await user.press("x", "a")
            await user.until("The chip is shut down")
            await user.press("e")
            await user.pick("Power up again", "n")
            await user.until("OVER-CURRENT  The board drew")
            assert not supply.output.on
            await user.press("e")
            await user.pick("Power up again", "y")
            await user.until(lambda: "The board drew" not in user.text and "3.70 V" in user.text)
            await user.press("a")
            assert supply.output.on and adapter.engine.state.codes()["leds"] == 0x3F


async def test_a_supply_that_is_switched_off_shuts_the_chip_down_until_e():
    async with running(profile="sc644-phone", bench=find_bench("sim")) as user:
        user.session.bench.supply.switch(False)
        await user.until("the supply's output has gone off")
        await user.until("SUPPLY LOST  The supply has gone off")
        await user.press("e")
        await user.pick("Power up again", "y")
        await user.until("3.70 V")


async def test_the_idle_app_follows_a_knob_within_range_and_cuts_one_turned_past_it():
    adapter = Adapter(load_chip("sc644"))
    with feeding(adapter, SiglentSpd3303X) as supply:
        file = bench(f"supply: {supply.resource}")
        async with running(profile="sc644-phone", device="ftdi", bench=file) as user:
            await user.until("3.70 V")
            supply.change(supply.output, volts=3.3)
            await user.until(lambda: user.session.bench.vin_nv == 3.3e9 and "3.30 V" in user.text)
            await user.until("turned by hand")
            assert "BENCH" not in user.text and not adapter.engine.is_off
            supply.change(supply.output, volts=12)
            await user.until("OVER-VOLTAGE  The supply was on at 12 V")
            assert not supply.output.on and adapter.engine.edges[-1][1] == 0


async def test_a_short_at_power_up_opens_the_tab_shut_down():
    async with running(profile="sc644-phone", bench=bench("simulate: {short: yes}")) as user:
        await user.until("OVER-CURRENT  The board drew")
        assert user.writes == []


async def test_a_manual_supply_is_asked_for_in_dialogs_and_never_polled():
    Adapter(load_chip("sc644"))
    async with running(device="ftdi", bench=bench("supply: manual")) as user:
        await user.pick("Which chip is wired", "3")
        await user.answer("Set the supply to 3.7 V with a limit of 400 mA")
        await user.answer("Switch the supply on")
        await user.pick("in current limit", "n")
        await user.until(lambda: "LIVE" in user.text and not user.app.asking)
        await asyncio.sleep(0.2)
        assert len(user.app.screen_stack) == 1 and "Supply, estimated" in user.text


async def test_b_finds_an_open_led_by_itself_and_saves_the_record():
    async with running(profile="sc644-phone", bench=bench("simulate: {open_leds: 3}")) as user:
        await user.press("b", *"B7", "down", "5", "6")
        await user.pick("tries 4 LEDs and 2 LDOs. VIN is 3.7 V", "enter")
        await user.until("FAIL at BL3 (simulated)")
        await user.press("home")
        await user.until(lambda: re.search(r"FAIL +BL3 +no step in the current", user.text))
        await user.press("r")
        await user.answer("Save the report")
        await user.until("Saved bringup-sc644-B7.html")
        assert user.settings["leds"] == "none"
    record = json.loads(Path("bringup-sc644-B7.json").read_text())
    verdicts = {check["output"]: check["verdict"] for check in record["checks"]}
    assert (record["fitted_leds"], verdicts["BL4"], verdicts["LDO1"]) == ("1-4", "pass", "pass")
    assert verdicts["BL5"] == "skipped", "the profile has it fitted, and the form left it out"


async def test_a_live_check_confirms_ldos_and_is_stopped_by_all_off():
    adapter = Adapter(load_chip("sc644"))
    with feeding(adapter) as supply:
        file = bench(f"supply: {supply.resource}\nmeters: {{ldo1: manual}}")
        async with running(profile="sc644-phone", device="ftdi", bench=file) as user:
            await user.press("b", "enter")
            await user.pick("This takes LDO1 up to 2.8 V", "n")
            await user.pick("Not done", "enter")
            await user.pick("This takes LDO1", "y")
            await user.until("LDO1 is set to 2.8 V")
            await user.press("ctrl+x")
            await user.until("INCOMPLETE")
            assert adapter.engine.is_off


async def test_a_sweep_reads_the_meter_of_the_bench():
    async with running(profile="sc644-phone", bench=bench("simulate: {open_leds: 1}")) as user:
        await user.press("m")
        await user.until("the bench's leds meter")
        await user.press("enter")
        await user.until(lambda: user.app.screen.stage == "done")
        assert "FAIL" in user.text  # the form's own simulated meter has no open LED


async def test_a_check_does_not_leave_its_own_grouping_of_the_leds_behind():
    async with running("sc644", bench=bench("supply: sim")) as user:
        await user.press("b", "enter")
        await user.until("Saved in")
        assert user.settings["banks"] == "1-6"


@pytest.mark.campaign
async def test_characterise_runs_from_the_menu_and_its_report_is_saved_in_its_folder():
    async with running("sc662", bench=find_bench("sim")) as user:
        await user.job("Characterise")
        await user.press(*"B7")
        await user.pick("Will measure", "enter")
        await user.until("rows within limits")
        await user.pick("Saved in sc662-B7-datasheet", "r")
        await user.answer("Save the report")
        await user.until("Open it in a browser")
        assert (user.settings["leds"], user.session.bench.vin_nv) == ("none", 3.7e9)
    assert "electrical characteristics" in Path("sc662-B7-datasheet/report.html").read_text("utf-8")


async def test_a_characterisation_that_was_stopped_is_offered_and_goes_on():
    file = bench("{supply: sim, meters: {leds: manual}}")
    async with running("sc662", bench=file) as user:
        await user.job("Characterise")
        await user.fill(temperature=[*"85C", "enter"])
        await user.answer("Connect an ammeter")
        await user.answer("[1/", "12.00")
        await user.answer("[2/", "q")
        await user.until("Stopped")
    async with running("sc662", bench=file) as user:
        await user.press("j", "8")
        await user.until("85 °C")
        await user.pick("Enter goes on", "enter")
        await user.answer("Connect an ammeter")
        await user.until("[2/")


async def test_p_switches_off_chip_then_pins_then_supply_and_on_again_after_a_yes():
    engine = (adapter := Adapter(load_chip("sc644"))).engine
    with feeding(adapter) as supply:
        file = bench(f"supply: {supply.resource}")
        async with running(profile="sc644-phone", device="ftdi", bench=file) as user:
            await user.until("3.70 V")
            seen = []
            supply.on_change = lambda on, _: seen.append((on, engine.is_off, engine.edges[-1][1]))
            await user.press("P")
            await user.until("POWER OFF")
            await user.press("a")
            await user.pick("Press P to power up", "P")
            await user.pick("Power up again, at 3.7 V", "y")
            await user.until(lambda: "POWER OFF" not in user.text and "3.70 V" in user.text)
            assert seen == [(False, True, 0), (True, True, 0)] and engine.is_off


@pytest.mark.parametrize(
    ("chip", "keys", "alarm"),
    [("sc644", "", False), ("sc620", "ax", False), ("sc644", "a", True)]
    + [("sc653", ":enl1 off\r:ldo1 2.8V\r", True)],  # the pin floats high once it is unplugged
)
@pytest.mark.sampled
async def test_an_unplug_is_an_alarm_unless_all_was_known_to_be_off(chip, keys, alarm):
    adapter = Adapter(load_chip(chip))
    async with running(chip, device="ftdi") as user:
        await user.burst(keys)
        adapter.unplug()
        await user.until("may be on" if alarm else "Every output was off")
        await user.press("x")
        assert user.app.last_notice.error == alarm
        await user.press("q")
        assert bool(user.app.off_failures) == alarm


def test_quitting_straight_after_an_unplug_with_all_off_is_no_alarm(wired):
    board, adapter = wired("sc644")
    adapter.unplug()
    board.close()
    assert leaving_line(board).startswith("SC644: every output is left off")
