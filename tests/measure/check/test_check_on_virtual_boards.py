"""Real pyftdi and PyVISA, on boards whose figures differ from the chip files'."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from benchctl.chips.catalog import load_chip
from benchctl.cli import context
from benchctl.instruments import link
from tests.helpers import CHIPS, ROOT, write_file
from tests.virtual.evalboard import EvalBoard
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.supplies import RigolDp832, SiglentSpd3303X
from tests.virtual.usb import Adapter

LED_NAMES = {"sc620": "ILED"} | dict.fromkeys(CHIPS[1:], "BL")
WITH_LDOS = ("sc624", "sc644", "sc653")


@pytest.fixture
def rig(cli, clock, monkeypatch):
    """`ammeter` puts a multimeter in the VIN lead. Without it the supply's own is all there is."""
    monkeypatch.setattr(context, "Clock", lambda: clock)
    with ExitStack() as stack:

        def build(name, ammeter=False, supply_options=None, kind=RigolDp832, stated=(), **figures):
            adapter = Adapter(load_chip(name), clock=clock)
            board = EvalBoard(adapter.engine, **figures)
            supply = kind(board.input_a, offset_a=0.004, **supply_options or {})
            meters = {}
            if ammeter:
                meters["input"] = Keysight34461A(lambda: board.input_a(supply.output.volts))
            if name in WITH_LDOS:
                meters["ldo1"] = Keysight34461A(lambda: board.ldo_v("ldo1"))
            for instrument in (supply, *meters.values()):
                stack.enter_context(instrument)
            resources = {role: meter.resource for role, meter in meters.items()}
            write_file("b.yaml", json.dumps({"supply": supply.resource, "meters": resources}))
            settings = {"ldo1": "2.8 V"} if name in WITH_LDOS else {}
            write_file(
                "p.yaml", json.dumps({"chip": name, "settings": settings, "board": dict(stated)})
            )

            def check():
                line = f"check {name} --device ftdi --bench b.yaml --profile p.yaml --out r.json"
                result = cli(line)
                if "no board" in result.err:  # a technician seats it, and tries again
                    result = cli(line)
                result.record = json.loads(Path("r.json").read_text())
                result.verdicts = {c["output"]: c["verdict"] for c in result.record["checks"]}
                result.failed = [n for n, verdict in result.verdicts.items() if verdict == "fail"]
                return result

            return check, adapter, supply

        yield build


@pytest.mark.campaign
@pytest.mark.parametrize("name", CHIPS)
@pytest.mark.parametrize(
    ("ammeter", "led_vf_v", "gain"),
    [(False, 2.1, 0.93), (False, 3.69, 1.07), (True, 5.54, 1.07), (True, 3.0, 0.93)],
    ids=["1x", "into 1.5x", "into 2x", "low"],
)
def test_no_good_board_fails(rig, name, ammeter, led_vf_v, gain):
    """Unless the profile says that the LEDs need 2x mode, that looks like a missing capacitor."""
    stated = {"led_vf": f"{led_vf_v} V"} if led_vf_v > 4.2 else {}
    figures = {"led_vf_v": led_vf_v, "gain": gain, "noise_a": 1e-4}
    check, adapter, supply = rig(name, ammeter, stated=stated, **figures)
    result = check()
    assert (result.status, result.record["verdict"], result.record["simulated"]) == (
        0,
        "pass",
        False,
    )
    assert adapter.engine.is_off and (supply.output.on, supply.output.volts) == (True, 3.7)
    assert max(adapter.engine.peak_na) <= (10_200_000 if name == "sc620" else 20_000_000)  # pump


def test_leds_that_need_2x_mode_unannounced_fail_with_the_cure(rig):
    result = rig("sc653", ammeter=True, led_vf_v=5.54)[0]()
    assert result.failed == ["pump"] and "give that as led_vf" in " ".join(result.out.split())


FAULTS = [
    *[(name, {"open_leds": (3,)}, f"{LED_NAMES[name]}3") for name in CHIPS],
    *[(name, {"open_leds": (1,), "led_vf_v": 5.6}, f"{LED_NAMES[name]}1") for name in CHIPS],
    *[(name, {"weak_leds": (4,)}, f"{LED_NAMES[name]}4") for name in CHIPS],
    *[(name, {"deaf": True}, "bus") for name in CHIPS],
    *[(name, {"leak_a": 0.012}, "idle") for name in CHIPS],
    *[(name, {"leak_a": 20}, "supply") for name in CHIPS],
    *[(name, {"dead_ldo": "ldo1"}, "LDO1") for name in WITH_LDOS],
    ("sc644", {"dead_bank": "sub"}, "sub"),
    ("sc662", {"dead_bank": "sub"}, "sub"),
    ("sc662", {"dead_bank": "third"}, "third"),
]


@pytest.mark.campaign
@pytest.mark.parametrize(("name", "fault", "output"), FAULTS, ids=str)
def test_each_single_fault_is_found_with_the_supplys_own_ammeter(rig, name, fault, output):
    result = rig(name, **fault)[0]()
    assert (result.status, result.failed) == (1, [output])
    assert next(c for c in result.record["checks"] if c["output"] == output)["hint"]


def test_a_small_leak_needs_a_finer_ammeter_than_the_supplys(rig):
    assert rig("sc644", ammeter=True, leak_a=0.002)[0]().failed == ["idle"]


@pytest.mark.parametrize("name", ["sc644", "sc620"])
def test_a_wire_that_is_shorted_fails_the_bus_and_not_the_adapter(rig, name):
    check, adapter, _ = rig(name)
    adapter.engine.short = 0
    result = check()
    assert (result.status, result.failed) == (1, ["bus"]) and "stuck low" in result.out


@pytest.mark.campaign
def test_a_supply_that_shows_only_10_ma_passes_no_single_led(rig):
    options = {"identity": "Siglent Technologies,SPD3303X-E,1,1.01,V3.0"}
    result = rig("sc644", supply_options=options, kind=SiglentSpd3303X)[0]()
    assert {result.verdicts[f"BL{led}"] for led in range(1, 7)} == {"skipped"}
    assert (result.failed, result.record["complete"]) == ([], False)


@pytest.mark.parametrize("reply", [None, "?!"], ids=["silent", "garbled"])
def test_an_instruments_fault_exits_3_with_the_chip_off_and_the_record_kept(
    rig, monkeypatch, reply
):
    monkeypatch.setattr(link, "TIMEOUT_MS", 500)
    check, adapter, supply = rig("sc644")

    def fail_once_bl3_is_lit():
        if adapter.engine.state.leds_na()[2]:
            supply.replies.setdefault(supply.readings + 1, reply)
            adapter.engine.on_change = lambda: None

    adapter.engine.on_change = fail_once_bl3_is_lit
    result = check()
    assert (result.status, result.record["verdict"]) == (3, "fail") and "supply" in result.err
    assert (result.verdicts["BL1"], result.verdicts["BL2"]) == ("pass", "pass")
    assert adapter.engine.is_off


@pytest.mark.campaign
def test_the_launcher_wires_a_whole_bench_to_a_board_with_an_open_led():
    line = "-m tests.virtual.launch sc644 check sc644 --profile sc644-phone"
    variables = os.environ | {"VIRTUAL_BOARD": "open_leds: [3]", "PYTHONPATH": str(ROOT)}
    result = subprocess.run(
        [sys.executable, *line.split()], env=variables, capture_output=True, text=True
    )
    assert result.returncode == 1 and "FAIL at BL3\n" in result.stdout
    assert "pass    LDO1" in result.stdout and "Unplug the adapter" in result.stderr
