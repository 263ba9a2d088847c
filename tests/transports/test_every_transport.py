"""What holds on the simulator, an FT232H under either driver, and a serial cable alike."""

import signal
from contextlib import closing

import pytest

import benchctl
from benchctl import LimitError
from benchctl.board.connection import open_board
from benchctl.board.limits import Limits
from benchctl.chips.catalog import load_chip
from benchctl.transports.devices import open_transport
from benchctl.transports.operations import Reset, Write
from tests.helpers import needs_pty, write_file
from tests.measure.characterise.running import characterise
from tests.virtual import d2xx
from tests.virtual.cable import Cable
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.supplies import KeysightE36312A
from tests.virtual.usb import Adapter

CHIP = load_chip("sc644")


@pytest.fixture(params=["sim", "ftdi", "d2xx", pytest.param("serial", marks=needs_pty)])
def kind(request):
    if request.param == "d2xx":
        request.getfixturevalue("ftdi_driver")
    return request.param


def plug_in(kind, clock=None):
    """The device, and what gives the state of the chip on a board's wire."""
    if kind == "serial":
        cable = Cable(CHIP, clock)
        return cable.device, lambda board: cable.state
    if kind in ("ftdi", "d2xx"):
        adapter = (Adapter if kind == "ftdi" else d2xx.plug_in)(CHIP, clock=clock)
        return kind, lambda board: adapter.catch_up() or adapter.engine.state
    return kind, lambda board: board.outputs


@pytest.mark.parametrize("operation", [Write(0x01, 0x12), Reset()])
def test_the_preview_is_what_is_sent(kind, clock, operation):
    with closing(open_transport(CHIP, plug_in(kind, clock)[0], clock)) as transport:
        assert transport.preview(operation) == transport.send(operation).encoding


def test_settings_reach_the_chip_and_a_reset_clears_them(kind, clock):
    device, chip_state = plug_in(kind, clock)
    with open_board(CHIP, device, clock, begin=lambda board: board.reset()) as board:
        board.set(main="10 mA", leds="1-4", ldo1="2.8 V")
        assert {a: v for a, v in chip_state(board).registers.items() if v} == {0: 15, 1: 18, 5: 6}
        board.reset()
        assert not any(chip_state(board).registers.values())


def test_limits_bind_settings_and_raw_writes(kind, clock):
    device, chip_state = plug_in(kind, clock)
    limits = Limits(max_current_na=5_000_000, max_ldo_nv={"ldo1": 1_800_000_000})
    with open_board(CHIP, device, clock, limits, begin=lambda board: board.reset()) as board:
        with pytest.raises(LimitError):
            board.set(leds="1", main="6 mA")
        with pytest.raises(LimitError):
            board.write(0x05, 0x01, force=True)
        assert not any(chip_state(board).registers.values())


@pytest.mark.parametrize(("leave_on", "registers"), [(False, (0, 0)), (True, (1, 6))])
def test_an_exception_turns_off_unless_the_chip_is_to_be_left_on(kind, clock, leave_on, registers):
    device, chip_state = plug_in(kind, clock)
    with pytest.raises(KeyError), open_board(CHIP, device, clock, leave_on=leave_on) as board:
        board.reset()
        board.set(main="10 mA", leds="1", ldo1="2.8 V")
        raise KeyError
    assert tuple(chip_state(board).registers[address] for address in (0x00, 0x05)) == registers


def test_a_shutdown_clears_the_chip_and_waking_lets_it_be_written(kind, clock):
    device, chip_state = plug_in(kind, clock)
    with open_board(CHIP, device, clock) as board:
        board.write(0x05, 0x06)
        board.shut_down("a test.")
        assert chip_state(board).registers[0x05] == 0
        board.wake()
        board.write(0x05, 0x0C)
        assert chip_state(board).registers[0x05] == 0x0C


def test_the_vcd_decodes_back_and_agrees_with_the_log(kind, cli):
    cli(f"apply sc644 main=25mA leds=all --device {plug_in(kind)[0]} --vcd a.vcd --log a.jsonl")
    decoded = cli("decode sc644 a.vcd --against a.jsonl --json")
    assert decoded.status == 0 and decoded.writes == [(0x01, 0x1F), (0x00, 0x3F)]


@needs_pty
@pytest.mark.parametrize("device", ["ftdi", "d2xx", "serial:cable"])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_amid_writes_turns_off(device, name):
    from tests.virtual.terminal import Terminal, traced

    number = signal.Signals[name]
    steps = "[{repeat: 100000, steps: [{set: {leds: 1}}, {set: {leds: 2}}]}]"
    write_file("p.yaml", f"chip: sc644\nsettings: {{main: 1 mA, ldo1: 1.8 V}}\nsteps: {steps}")
    line = f"-m tests.virtual.launch sc644 run p.yaml --device {device}"
    with Terminal(*line.split(), VIRTUAL_TRACE="trace.jsonl") as terminal:
        terminal.until(lambda: len(traced()) > 8)
        terminal.process.send_signal(number)
        assert terminal.wait_for_exit() == 128 + number
    assert not all(line["off"] for line in traced()) and traced()[-1]["off"]


@needs_pty
def test_on_an_over_current_a_cables_wire_is_low_before_the_supply_goes_off():
    cable, supply_on_at_edge = Cable(CHIP), []
    with KeysightE36312A(lambda volts: 0.001, wired=1) as supply:
        supply_file = f"{{resource: '{supply.resource}', channel: 1, current_limit: 300 mA}}"
        bench = write_file("b.yaml", f"supply: {supply_file}")
        cable.on_change = lambda: supply_on_at_edge.append(supply.output.on)
        with benchctl.connect("sc644", cable.device, bench=bench) as board:
            board.set(main="10 mA", leds="1")
            supply.draw_a = lambda volts: 50
            with pytest.raises(benchctl.DeviceError, match="OVER-CURRENT.*UNPLUG TX"):
                board.bench.set_vin("3.5 V")
        assert not supply.output.on
    assert all(supply_on_at_edge) and cable.low and cable.is_off


@needs_pty
def test_a_cable_that_drops_a_break_is_never_said_to_hold_its_wire_low():
    cable, heard = Cable(CHIP), []
    with KeysightE36312A(lambda volts: 0.001) as supply:
        bench = write_file("b.yaml", f"supply: {supply.resource}")
        with benchctl.connect("sc644", cable.device, bench=bench, on_event=heard.append) as board:
            cable.drops_breaks = True
            supply.switch(supply.output, False)
            with pytest.raises(benchctl.DeviceError, match="UNPLUG TX") as raised:
                board.bench.measure("input")
            assert not cable.low
    said = str(raised.value) + "".join(str(event.fields) for event in heard)
    assert "are low" not in said and "held low" not in said


@needs_pty
def test_a_cable_that_drops_a_break_does_not_fail_the_shutdown_current(cli, clock, monkeypatch):
    monkeypatch.setattr("benchctl.cli.context.Clock", lambda: clock)
    cable = Cable(CHIP, clock)
    cable.drops_breaks = True
    with (
        KeysightE36312A() as supply,
        Keysight34461A(lambda: 0.7e-6 if cable.low else 90e-6) as meter,
    ):
        write_file("b.yaml", f"supply: {supply.resource}\nmeters:\n  input: {meter.resource}")
        write_file("p.yaml", "{chip: sc644, board: {leds: 1}}")
        result = characterise(cli, f"sc644 --device {cable.device} --bench b.yaml --profile p.yaml")
    (row,) = result.kind("shutdown")
    assert row.status != "fail" and "may not hold TX low" in row.withheld
