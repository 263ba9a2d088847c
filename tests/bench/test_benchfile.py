import pytest

from benchctl import InputError
from benchctl.bench.benchfile import find_bench
from benchctl.bench.connection import check_bench
from benchctl.chips.catalog import load_chip
from benchctl.instruments.address import Address
from benchctl.profiles.model import BoardSection
from tests.helpers import write_file

WHOLE = """\
supply:
  resource: TCPIP::HOST::5555::SOCKET
  channel: 2
  Max Voltage: 4,5 V
  current_limit: 0.3 A
meters:
  input: TCPIP::HOST::5025::SOCKET
  LEDs: Manual
  vout: manual
  ldo1: {resource: "ASRL/dev/ttyUSB1::INSTR", baud: 9600, stop_bits: 2}
level_shifter: Yes
"""


def read(text):
    return find_bench(write_file("b.yaml", text))


@pytest.mark.parametrize(
    "saved",
    [WHOLE.encode(), WHOLE.replace("\n", "\r\n").encode("utf-8-sig"), WHOLE.encode("utf-16")],
)
def test_a_bench_file_is_read_however_it_was_saved(saved):
    bench = read(saved)
    assert bench.supply == Address("TCPIP::HOST::5555::SOCKET", channel=2)
    assert (bench.max_voltage_nv, bench.current_limit_na) == (4_500_000_000, 300_000_000)
    assert bench.meters["ldo1"] == Address("ASRL/dev/ttyUSB1::INSTR", baud=9600, stop_bits=2)
    assert bench.meters["leds"].resource == "manual" and bench.level_shifter


def test_every_mistake_is_told_at_once_with_its_line():
    wrong = WHOLE.replace("4,5 V", "4.5").replace("LEDs:", "led:").replace("bits: 2", "bits: 3")
    with pytest.raises(InputError) as refusal:
        read(wrong.replace("Yes", "maybe").replace("channel: 2", "channel: A"))
    places = [line.split(":")[0] for line in str(refusal.value).splitlines()]
    assert places == [f"b.yaml, line {number}" for number in (3, 4, 8, 10, 11)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("supply: {max_voltage: 4 V}", "has no resource"),
        ("supply: TCPIP?*", "not an instrument"),
        ("meters: {input: COM3}", "not an instrument"),
        ("meters: {ldo1: 'GPIB0::5::INSTR', ldo2: 'gpib0::5::INSTR'}", "both ldo1 and ldo2"),
        ("{supply: 'GPIB0::5::INSTR', meters: {input: 'GPIB0::5::INSTR'}}", "own ammeter"),
        ("{supply: manual, simulate: {open_leds: 3}}", "no instrument is `sim`"),
        ("supply: {resource: sim, current_limit: 0 mA}", "powers nothing"),
        ("format: 2", "Upgrade benchctl"),
        ("chip: sc644", "not known here"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_the_environment_names_the_default(monkeypatch):
    assert find_bench(None) is None
    monkeypatch.setenv("BENCHCTL_BENCH", "SIM")
    assert find_bench(None).simulated
    monkeypatch.setenv("BENCHCTL_BENCH", "gone.yaml")
    with pytest.raises(InputError, match="named by BENCHCTL_BENCH"):
        find_bench(None)


def test_a_simulated_instrument_is_refused_on_a_real_adapter():
    with pytest.raises(InputError, match="cannot measure a real board"):
        check_bench(read("meters: {leds: sim}"), load_chip("sc644"), BoardSection(), False)
