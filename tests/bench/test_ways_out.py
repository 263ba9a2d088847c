"""The supply and the adapter's pins, watched through every way that a real process can end."""

import re
import signal
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from benchctl.chips.catalog import load_chip
from tests.helpers import require_pty, write_file
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.supplies import Channel, KeysightE3631A, KeysightE36312A, RigolDp832
from tests.virtual.usb import Adapter

termios = require_pty()
from tests.virtual.terminal import Terminal, traced  # noqa: E402

SWEEP = "benchctl sweep sc644 main --to 2mA --settle 0ms --out a.csv --device ftdi --bench b.yaml"
CHECK = "benchctl check sc644 --device ftdi --bench b.yaml"
LEFT_ON = "The supply is left on at 3.7 V."
SCRIPT = """
import time, benchctl
board = benchctl.connect("sc644", "ftdi", bench="b.yaml")
board.set(main="10 mA", leds="1-2")
board.bench.set_vin("3.1 V")
print("ready", flush=True)
"""


class Rig:
    """An SC644 on channel 2. An earlier user left that at 5 V and 3 A, and channel 1 at 12 V."""

    def __init__(self, stack, model=KeysightE36312A):
        self._stack, self._action = stack, None
        self.supply = stack.enter_context(model(lambda volts: 0.001, wired=2))
        self.supply.channels[1].volts, self.supply.output.volts = 12, 5
        self.meter = stack.enter_context(Keysight34461A(self._measure))
        supply = f"{{resource: '{self.supply.resource}', channel: 2, current_limit: 300 mA}}"
        write_file("b.yaml", f"supply: {supply}\nmeters:\n  leds: {self.meter.resource}\n")

    def _measure(self):
        if self.meter.readings == 4 and self._action:
            self._action()
        return 0.0005 * (self.meter.readings // 2)  # a steady value is read twice

    def start(self, line=SWEEP, at_third_reading=None, **options):
        self._action = at_third_reading
        options |= {"UNWATCHED": "yes"}
        terminal = Terminal("-m", "tests.virtual.watch", "sc644", *line.split(), **options)
        self.terminal = self._stack.enter_context(terminal)
        return terminal

    def start_and_hold(self, **options):
        """Returns with an LED lit, and the third reading awaited."""
        self.meter.replies = {5: None}
        self.start(**options).until(lambda: self.meter.readings == 5)
        assert not traced()[-1]["off"]
        return self.terminal

    def short(self):
        self.supply.draw_a = lambda volts: 50

    def stall(self):
        termios.tcflow(self.terminal.tty, termios.TCOOFF)

    @property
    def said(self):
        return " ".join(self.terminal.output.decode().split())

    def timeline(self):
        """(pins, on, volts) after each change of either."""
        changes = [(line["at_s"], {"pins": line["pins"]}) for line in traced("pins.jsonl")]
        changes += [(at_s, {"on": on, "volts": volts}) for at_s, on, volts in self.supply.history]
        now = {"pins": "released", "on": False, "volts": 5}
        return [tuple((now := now | change).values()) for _, change in sorted(changes)]

    def assert_careful(self):
        for pins, on, volts in self.timeline():
            assert pins != "high" or (on and volts >= 3), self.timeline()
            assert not on or volts <= 4.2
        commands = self.supply.commands
        assert not self.supply.errors and not any(
            "*RST" in c for c in commands + self.meter.commands
        )
        if not isinstance(self.supply, KeysightE3631A):
            assert [self.supply.channels[n] for n in (1, 3)] == [Channel(volts=12), Channel()]
        if any(on for _, on, _ in self.supply.history):
            before_on = re.split(r"OUTP\S* (?:ON|1)", "\n".join(commands))[0]
            assert re.search(r"CURR 0\.3\b.*CURR\?", before_on, re.DOTALL), commands
            assert re.search(r"VOLT 3\.7\b.*VOLT\?", before_on, re.DOTALL), commands

    def assert_left_on(self, said=True):
        self.assert_careful()
        assert not all(line["off"] for line in traced()) and traced()[-1]["off"]
        assert self.supply.output == Channel(3.7, 0.3, True)
        assert not said or self.said.count(LEFT_ON) == 1, self.said

    def assert_tripped(self):
        self.assert_careful()
        first_on = [on for _, on, _ in self.timeline()].index(True)
        assert next(pins for pins, on, _ in self.timeline()[first_on:] if not on) == "low"
        assert not self.supply.output.on


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def rig(stack):
    return Rig(stack)


def kept():
    return len(Path("a.csv").read_text().splitlines()) - 1


def test_a_normal_end_leaves_the_chip_off_and_the_supply_on(rig):
    assert (rig.start().wait_for_exit(), kept()) == (0, 5)
    rig.assert_left_on()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_the_chip_off_and_the_supply_on(rig, number):
    terminal = rig.start_and_hold()
    terminal.send(b"\x03") if number == signal.SIGINT else terminal.process.send_signal(number)
    assert (terminal.wait_for_exit(), kept()) == (128 + number, 2)
    rig.assert_left_on()


@pytest.mark.parametrize("controlling", [True, False])
def test_a_closed_terminal_leaves_the_chip_off_and_the_supply_on(rig, controlling):
    terminal = rig.start_and_hold(controlling=controlling)
    terminal.hang_up()
    assert terminal.process.wait(30) == 129
    rig.assert_left_on(said=False)


def test_stalled_output_does_not_hold_up_a_signal(rig):
    terminal = rig.start(at_third_reading=rig.stall)
    terminal.until(lambda: rig.meter.readings >= 5)
    time.sleep(0.2)  # for it to reach the line that it cannot print
    terminal.process.terminate()
    assert terminal.process.wait(30) == 143
    rig.assert_left_on(said=False)


@pytest.mark.parametrize("fault", ["garbled", "unplugged"])
def test_a_meter_that_fails_exits_3_with_its_role(rig, fault):
    rig.meter.replies = {5: "#@!"}
    terminal = rig.start(at_third_reading=rig.meter.unplug if fault == "unplugged" else None)
    assert (terminal.wait_for_exit(), kept()) == (3, 2)
    assert "the leds meter at" in rig.said and "Check its" in rig.said
    rig.assert_left_on()


def test_a_supply_that_stops_answering_is_not_said_to_be_on(rig):
    assert (rig.start(at_third_reading=rig.supply.unplug).wait_for_exit(), kept()) == (3, 2)
    assert "the supply at" in rig.said and "left on" not in rig.said
    rig.assert_left_on(said=False)


@pytest.mark.parametrize(
    ("line", "ready", "keys"),
    [
        (f"{SWEEP} --meter manual", "Reading:", b"q\n"),
        (f"{SWEEP} --meter manual", "Reading:", b"\x03"),
        ("benchctl --chip sc644 --device ftdi --bench b.yaml", "3.70 V", b"q"),
    ],
    ids=["stopped", "ctrl-c", "app"],
)
def test_a_supply_that_is_found_gone_only_on_leaving_exits_3(rig, line, ready, keys):
    terminal = rig.start(line)
    terminal.until(ready)
    rig.supply.unplug()
    terminal.send(keys)
    assert (terminal.wait_for_exit(), traced()[-1]["off"]) == (3, True)
    assert "may still be at 3.7 V: the supply at" in rig.said and "left on" not in rig.said


def test_a_supply_that_goes_off_by_itself_has_the_pins_set_low(rig):
    terminal = rig.start(at_third_reading=lambda: rig.supply.switch(rig.supply.output, False))
    assert (terminal.wait_for_exit(), kept()) == (3, 2)
    assert "has gone off" in rig.said and "left on" not in rig.said
    assert [pins for pins, on, _ in rig.timeline() if not on][-3:] == ["high", "low", "released"]


def test_an_unplugged_adapter_leaves_the_supply_on_and_warns_of_the_outputs(rig):
    def unplug():
        rig.terminal.process.send_signal(signal.SIGUSR1)
        time.sleep(0.2)

    assert (rig.start(at_third_reading=unplug).wait_for_exit(), kept()) == (3, 2)
    assert "OUTPUTS MAY STILL BE ON" in rig.said and LEFT_ON in rig.said
    rig.assert_careful()


def test_a_short_at_power_up_never_sees_a_high_pin(rig):
    rig.short()
    assert rig.start().wait_for_exit() == 3
    rig.assert_tripped()
    assert "OVER-CURRENT" in rig.said and "left on" not in rig.said
    assert "high" not in [pins for pins, _, _ in rig.timeline()]


def test_a_short_in_mid_run_has_the_pins_low_then_the_supply_off_and_its_reading_dropped(rig):
    assert (rig.start(at_third_reading=rig.short).wait_for_exit(), kept()) == (3, 2)
    rig.assert_tripped()
    assert "OVER-CURRENT" in rig.said and "left on" not in rig.said


def test_stalled_output_does_not_keep_a_shorted_supply_on(rig):
    terminal = rig.start(f"{SWEEP} --json", lambda: (rig.stall(), rig.short()))
    terminal.until(lambda: rig.meter.readings >= 5 and not rig.supply.output.on)
    rig.assert_tripped()


def test_a_short_that_is_found_only_on_leaving_is_switched_off(rig):
    terminal = rig.start_and_hold()
    rig.short()
    terminal.process.terminate()
    assert terminal.wait_for_exit() == 3
    rig.assert_careful()
    assert not rig.supply.output.on and "OVER-CURRENT" in rig.said and "left on" not in rig.said


def test_a_short_found_on_leaving_a_stopped_sweep_exits_3(rig):
    terminal = rig.start(f"{SWEEP} --from 1mA --meter manual")
    terminal.until("Reading:")
    rig.supply.draw_a = lambda volts: 50 if traced()[-1]["off"] else 0.001
    terminal.send(b"1\nq\n")
    assert (terminal.wait_for_exit(), kept()) == (3, 1)
    assert not rig.supply.output.on and rig.said.count("OVER-CURRENT") == 1


def test_a_short_found_on_leaving_does_not_hide_the_fault_that_ended_the_run(rig):
    rig.meter.replies = {5: "#@!"}
    assert rig.start(at_third_reading=rig.short).wait_for_exit() == 3
    assert "the leds meter at" in rig.said and "OVER-CURRENT" in rig.said


@pytest.mark.parametrize("line", [SWEEP, CHECK], ids=["sweep", "check"])
def test_a_supply_that_refuses_its_voltage_stays_off_and_no_pin_goes_high(rig, line):
    rig.supply.ignored = ("VOLT 3", "SOUR:VOLT 3", ":VOLT 3", ":SOUR:VOLT 3")
    assert rig.start(line).wait_for_exit() == 3
    assert "did not take 3.7 V" in rig.said and not rig.supply.history
    rig.assert_careful()


@pytest.mark.parametrize(("ending", "status"), [("", 0), ("1 / 0", 1), ("time.sleep(30)", 143)])
@pytest.mark.sampled
def test_a_script_that_never_closes_has_its_vin_put_back(rig, ending, status):
    write_file("script.py", SCRIPT + ending)
    terminal = rig.start("script")
    if "sleep" in ending:
        terminal.until("ready")
        terminal.process.terminate()
    assert terminal.wait_for_exit() == status
    assert [volts for _, on, volts in rig.supply.history if on] == [3.7, 3.1, 3.7]
    rig.assert_left_on()


def test_closing_raises_in_a_script_whose_supply_is_gone(rig):
    write_file("script.py", SCRIPT + "input()\nboard.close()")
    terminal = rig.start("script")
    terminal.until("ready")
    rig.supply.unplug()
    terminal.send(b"\n")
    assert (terminal.wait_for_exit(), traced()[-1]["off"]) == (1, True)
    assert "Error: The supply may still be at 3.1 V, and not 3.7 V" in rig.said


def test_a_supply_that_is_gone_does_not_hide_that_a_script_could_not_turn_off(rig):
    closing = "try: board.close()\nexcept benchctl.DeviceError as error: print('caught', error)"
    write_file("script.py", f"{SCRIPT}input()\n{closing}")
    terminal = rig.start("script")
    terminal.until("ready")
    rig.supply.unplug()
    terminal.process.send_signal(signal.SIGUSR1)  # unplugs the adapter
    time.sleep(0.2)
    terminal.send(b"\n")
    assert terminal.wait_for_exit() == 0
    assert "caught THE SC644'S OUTPUTS MAY STILL BE ON" in rig.said
    assert "may still be at 3.1 V" in rig.said


@pytest.mark.parametrize(
    ("line", "keys", "status"),
    [(SWEEP, b"y\n", 0), (SWEEP, b"\n", 2), (CHECK, b"n\n", 2), (CHECK, b"\x03", 130)],
    ids=["yes", "enter", "no", "ctrl-c"],
)
def test_a_switch_that_serves_other_channels_is_asked_about_first(stack, line, keys, status):
    rig = Rig(stack, KeysightE3631A)
    terminal = rig.start(line)
    terminal.until(lambda: "Switch it on? [y/N]" in rig.said)
    assert not rig.supply.history
    terminal.send(keys)
    assert terminal.wait_for_exit() == status
    rig.assert_careful()
    assert rig.supply.channels[1] == Channel(volts=12, on=status == 0)


def test_doctor_names_each_instrument_and_changes_nothing(rig, cli):
    result = cli("doctor --bench b.yaml")
    assert "E36312A MY1, channel 2 is off" in " ".join(result.out.split())
    assert "34461A" in result.out and result.status == 0
    assert list(rig.supply.channels.values()) == [Channel(volts=12), Channel(volts=5), Channel()]
    assert set(rig.meter.commands) - {"SYST:LOC"} == {"*IDN?"}
    assert {command for command in rig.supply.commands if "?" not in command} <= {"SYST:LOC"}


def test_a_supply_that_was_refused_as_it_was_found_is_not_said_to_be_left_at_a_voltage(cli):
    Adapter(load_chip("sc644"))
    with RigolDp832(lambda volts: 0.0) as supply:
        supply.output.timer_v = 3.7
        supply.change(supply.output, volts=3.7, limit_a=0.4, on=True)
        write_file("b.yaml", f"supply: {supply.resource}")
        result = cli("check sc644 --device ftdi --bench b.yaml")
    assert result.status == 3 and "as it was found" in result.err


def test_a_sweep_that_is_interrupted_says_how_to_go_on(stack):
    rig = Rig(stack)
    terminal = rig.start_and_hold()
    terminal.send(b"\x03")
    terminal.wait_for_exit()
    assert "The readings so far are in a.csv. Add --resume" in rig.said
