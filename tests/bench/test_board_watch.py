"""The watch's own thread, in real time: under a program, and in the idle app. All is virtual."""

import json
import time
from contextlib import ExitStack

import pytest

import benchctl
from benchctl.base.quantities import MILLI, ONE
from benchctl.bench import board_watch, guard
from benchctl.bench.benchfile import find_bench
from benchctl.chips.catalog import load_chip
from tests.helpers import write_file
from tests.tui.driving import PATIENCE_S, running
from tests.virtual.evalboard import EvalBoard
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.supplies import RigolDp832
from tests.virtual.usb import Adapter


class Rig:
    """An SC644 with voltmeters on two rails. `rails_v` overrides what they read."""

    def __init__(self, stack):
        self.adapter = Adapter(load_chip("sc644"))
        self.engine = self.adapter.engine
        self.board = EvalBoard(self.engine)
        self.rails_v = {}
        self.supply = stack.enter_context(RigolDp832(self.board.input_a))
        self.meters = {
            name: stack.enter_context(Keysight34461A(lambda name=name: self._rail_v(name)))
            for name in ("ldo1", "ldo2")
        }
        self.wire(supply=self.supply.resource)
        write_file("p.yaml", "{chip: sc644, board: {max_ldo1: 2.8 V, max_ldo2: 1.8 V}}")

    def wire(self, **entries):
        meters = {name: meter.resource for name, meter in self.meters.items()}
        write_file("b.yaml", json.dumps({"meters": meters} | entries))

    def connect(self):
        return benchctl.connect("sc644", "ftdi", bench="b.yaml", profile="p.yaml")

    def _rail_v(self, name):
        return self.rails_v.get(name, self.board.ldo_v(name))


@pytest.fixture
def rig(monkeypatch):
    monkeypatch.setattr(board_watch, "ROUND_GAP_S", 0.02)
    monkeypatch.setattr(guard, "WATCH_EVERY_S", 0.05)
    with ExitStack() as stack:
        yield Rig(stack)


def until(condition):
    end_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < end_s
        time.sleep(0.01)


def test_an_idle_programs_board_loses_its_power_and_its_next_call_says_why(rig):
    with rig.connect() as board:
        board.set(main="5 mA", leds="1")
        rig.rails_v["ldo2"] = 3.7
        until(lambda: not rig.supply.output.on)
        assert not rig.engine.drives_high
        with pytest.raises(benchctl.DeviceError, match="LDO2 reads 3.7 V.* 1.8 V"):
            board.set(main="6 mA")


def test_a_chip_that_was_left_lit_on_a_live_supply_is_not_taken_for_a_fault(rig):
    with benchctl.connect("sc644", "ftdi", bench="b.yaml", leave_on=True) as board:
        board.set(main="25 mA", leds="1-6")
    assert rig.supply.output.on
    with rig.connect() as board:
        board.set(main="5 mA", leds="1")
        assert rig.supply.output.on


def test_a_write_that_the_chip_has_taken_and_the_host_has_not_heard_of_is_no_fault(
    rig, monkeypatch
):
    monkeypatch.setattr(board_watch, "JUST_READ_NS", 0)
    with rig.connect() as board:
        board.set(main="25 mA")
        rig.adapter.late_s = 0.3
        board.set(leds="1-6")
        rig.adapter.late_s = 0
        board.set(main="1 mA")
        assert rig.supply.output.on


def test_an_overload_is_not_taken_for_the_whole_of_a_range_that_was_set_after_it(
    powered, monkeypatch
):
    board, bench = powered("sc644")
    bench.set_vin(3 * ONE)  # the pump then draws more than the LEDs take
    board.set(main="25 mA", leds="1-6")
    meter = bench.meters["leds"]
    meter.prepare("A", 10 * MILLI)
    glance = meter.glance

    def glance_as_a_job_widens_the_range():
        reading = glance()
        meter.prepare("A", ONE)
        return reading

    monkeypatch.setattr(meter, "glance", glance_as_a_job_widens_the_range)
    bench.watch.look()
    assert meter.full_scale == ONE
    assert bench.fault is None


def test_with_no_supply_the_pins_go_low_and_the_program_is_told_at_once(rig, capfd):
    rig.wire()
    with rig.connect() as board:
        rig.rails_v["ldo2"] = 3.7
        until(lambda: "SWITCH THE SUPPLY OFF NOW" in capfd.readouterr().err)
        assert not rig.engine.drives_high
        with pytest.raises(benchctl.DeviceError, match="LDO2"):
            board.reset()


def test_a_meter_that_has_failed_is_named_and_the_others_are_still_watched(rig):
    events = []
    with rig.connect() as board:
        board.subscribe(events.append)
        rig.meters["ldo1"].unplug()
        until(lambda: any(e.kind == "warning" and "ldo1" in e["message"] for e in events))
        rig.rails_v["ldo2"] = 3.7
        until(lambda: not rig.supply.output.on)
        with pytest.raises(benchctl.DeviceError, match="LDO2"):
            board.reset()


def test_swapped_voltmeters_cut_the_power_and_do_not_blame_the_board(rig):
    with rig.connect() as board:
        rig.rails_v["ldo1"] = 0
        board.set(ldo1="2.8 V")
        rig.rails_v["ldo2"] = 2.8
        until(lambda: not rig.supply.output.on)
        with pytest.raises(benchctl.DeviceError, match="meters are swapped"):
            board.reset()


async def test_the_idle_app_cuts_the_power_and_powers_up_again_when_asked(rig):
    async with running(profile="p.yaml", device="ftdi", bench=find_bench("b.yaml")) as user:
        rig.rails_v["ldo2"] = 3.7
        await user.until("BOARD FAULT")
        assert "LDO2 reads 3.7 V" in user.text and not rig.supply.output.on
        rig.rails_v.clear()
        await user.press("P")
        await user.pick("Power up again", "y")
        await user.until(lambda: rig.supply.output.on and "BOARD FAULT " not in user.text)


@pytest.mark.parametrize("trouble", ["switched on", "silent"])
async def test_power_off_goes_once_the_supply_cannot_be_read_as_off(rig, trouble):
    async with running(profile="p.yaml", device="ftdi", bench=find_bench("b.yaml")) as user:
        await user.press("P")
        await user.until("POWER OFF")
        if trouble == "silent":
            rig.supply.unplug()
        else:
            rig.supply.switch(rig.supply.output, True)
        await user.until("MAY BE ON")
        assert "POWER OFF" not in user.text


async def test_safe_to_swap_goes_while_the_supply_is_slow_to_answer_and_then_comes_back(
    rig, monkeypatch
):
    monkeypatch.setattr(guard, "DOWN_FOR_S", 0.5)
    async with running(profile="p.yaml", device="ftdi", bench=find_bench("b.yaml")) as user:
        await user.press("T", "enter")
        await user.until("SAFE TO SWAP")
        rig.supply.delay_s = 1.5
        await user.until(lambda: "SAFE TO SWAP" not in user.text)
        rig.supply.delay_s = 0
        await user.until("SAFE TO SWAP")
