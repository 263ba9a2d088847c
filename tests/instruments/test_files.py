"""Instrument files: the shipped ones, the manual's examples, and mistakes."""

import re

import pytest

from benchctl.base.errors import InputError
from benchctl.instruments.catalog import load_dialects
from benchctl.instruments.instrument import InstrumentError
from tests.helpers import ROOT
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.supplies import RigolDp832, RsHmp4040

MANUAL = (ROOT / "docs/instruments.md").read_text("utf-8")
METER, LIKE = re.findall(r"```yaml\n(.*?)```", MANUAL, re.S)
SUPPLY = """\
format: 1
kind: supply
makers: Acme
models: PS-2
channels: 2
select:
  set: INST:NSEL {channel}
  get: INST:NSEL?
voltage:
  set: VOLT {value}
  get: VOLT?
  step: 10 mV
current_limit:
  set: CURR {value}
  get: CURR?
  step: 1 mA
switch_on: OUTP ON
switch_off: OUTP OFF
is_on:
  ask: OUTP?
  yes: [ON, 1]
  no: [OFF, 0]
in_current_limit:
  ask: STAT:QUES:INST:ISUM{channel}:COND?
  bit: 0
volts:
  ask: MEAS:VOLT?
  resolution: 10 mV
amps:
  ask: MEAS:CURR?
  resolution: 1 mA
  offset: [5 mA, 10 mA]
"""
MA = MV = 10**6


def test_the_manual_lists_every_shipped_file():
    assert [name for name in load_dialects() if f"`{name}`" not in MANUAL] == []


@pytest.mark.parametrize("text", [SUPPLY, LIKE])
def test_a_users_file_adds_a_supply(own_file, supply_at, text):
    own_file(text)
    model = RsHmp4040 if text == SUPPLY else RigolDp832
    virtual = model(lambda volts: 0.02, wired=2, identity="ACME,PS-2,1,1")
    supply = supply_at(virtual, channel=2)
    supply.set_voltage(3700 * MV)
    supply.switch(True)
    assert (supply.amps("").value, supply.in_current_limit()) == (20 * MA, False)


def test_a_users_file_adds_a_meter(own_file, meter_at):
    own_file(METER)
    meter = meter_at(Keysight34461A(lambda: 0.02, identity="Acme,DM-1,1,1"))
    meter.prepare("A", 25 * MA)
    assert meter.read("") == (20 * MA, 10_000, 50_000)
    with pytest.raises(InstrumentError, match="Add `volts` to mine.yaml"):
        meter.prepare("V", 1)


def test_a_users_file_comes_before_a_shipped_one(own_file, supply_at):
    own_file("like: rigol-dp832\nmakers: Rigol\nmodels: DP832\nsettle: 1 s")
    assert supply_at(RigolDp832()).settle_ns == 10**9


def test_a_file_is_read_however_it_was_saved_or_spelled(own_file):
    own_file(SUPPLY)
    clean = load_dialects()["mine"]
    typed = SUPPLY.replace("switch_on", "Switch On").replace("{value}", "{ Value }")
    own_file(typed.replace("10 mV", "0,01V").replace("\n", "\r\n"), encoding="utf-16")
    assert load_dialects()["mine"] == clean


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("OUTP ON", '"*rst"', "resets every channel"),
        ("OUTP ON", "OUTP ON;*RST", "resets every channel"),
        ("OUTP ON", ":SYSTem:PRESet", "resets every channel"),
        ("OUTP ON", '"OUTP ON\\nVOLT 30"', "not one command"),
        ("OUTP ON", "OUTP ON;VOLT 30", "not one command"),
        ("OUTP ON", "OUTP {value}", "only {channel}"),
        ("OUTP ON", "OUTP?", "is a query"),
        ("VOLT {value}", "VOLT {value.__class__}", "in braces"),
        ("VOLT {value}", "VOLT 3", "has no {value}"),
        ("get: VOLT?", "get: VOLT", "not a query"),
        ("  get: VOLT?\n", "", "get must be given"),
        ("step: 10 mV", "step: 0 V", "cannot be zero"),
        ("step: 10 mV", "step: 10", "has no unit"),
        ("switch_off", "swich_off", "switch_off"),
        ("models: PS-2", "", "never guessed at"),
        ("select:\n  set: INST:NSEL {channel}\n  get: INST:NSEL?\n", "", "names no channel"),
        ("channels: 2", "channels: 3", "fewer values"),
        ("format: 1", "format: 2", "Upgrade benchctl"),
        ("kind: supply", "like: rigol-dp823", "rigol-dp832"),
        ("kind: supply", "", "kind must be given"),
        ("is_on:", "over_voltage: {set: OVP 5, get: OVP?, step: 1 V}\nis_on:", "has no {value}"),
        ("is_on:", "known_state: {ask: RSEN?, yes: 0, set: RSEN 0}\nis_on:", "otherwise must be"),
        ("is_on:", "master_switch: {is_on: {ask: GEN?, bit: 0}}\nis_on:", "is_armed must be"),
        ("is_on:", "error_queue: SYST:ERR\nis_on:", "not a query"),
        ("is_on:", "naming_channel: {OUTP ON: OUTP2 ON}\nis_on:", "has no {channel}"),
        ("is_on:", "chatter: 0\nis_on:", "could be a reading"),
    ],
)
def test_a_mistake_is_named_with_its_line_before_anything_is_sent(
    own_file, supply_at, old, new, words
):
    assert old in SUPPLY
    own_file(SUPPLY.replace(old, new))
    virtual = RigolDp832()
    with pytest.raises(InputError, match=rf"mine.yaml, line \d+: .*{re.escape(words)}"):
        supply_at(virtual)
    assert virtual.commands == []


def test_every_mistake_is_told_at_once(own_file):
    own_file(SUPPLY.replace("OUTP ON", "OUTP?").replace("10 mV", "10 mA"))
    with pytest.raises(InputError) as caught:
        load_dialects()
    assert len(str(caught.value).splitlines()) == 3
