"""What the guard does where no job is taking a reading: at power-up, at a prompt, and at rest."""

import os
import sys
import time
from contextlib import ExitStack

import pytest

import benchctl
from benchctl.bench import guard
from benchctl.bench.benchfile import find_bench
from benchctl.bench.connection import open_bench
from benchctl.bench.faults import OverCurrentError, OverVoltageError, SupplyError
from benchctl.bench.supplystate import read_state
from benchctl.chips.catalog import load_chip
from benchctl.instruments.instrument import InstrumentError
from benchctl.profiles.model import BoardSection
from tests.helpers import Answers, write_file
from tests.virtual.supplies import (
    Keithley2400,
    KeysightE3631A,
    KeysightE3632A,
    KeysightE3646A,
    KoradKa3005P,
    RigolDp832,
    RsHmp4040,
    SiglentSpd3303X,
)
from tests.virtual.usb import Adapter

CHECK = "check sc644 --device ftdi --bench b.yaml"


@pytest.fixture
def adapter(monkeypatch):
    monkeypatch.setattr(guard, "WATCH_EVERY_S", 0.05)
    return Adapter(load_chip("sc644"))


@pytest.fixture
def supply(adapter):
    with SiglentSpd3303X(lambda volts: 0.001) as supply:
        write_file("b.yaml", f"supply: {supply.resource}")
        yield supply


def until(condition):
    deadline_s = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.005)


def test_a_supply_found_on_too_high_is_cut_before_its_limit_is_raised(cli, supply):
    supply.change(supply.output, volts=12, limit_a=0.005, on=True)
    result = cli(CHECK)
    assert result.status == 3 and "THE SUPPLY WAS ON AT 12 V" in result.err
    assert (supply.output.on, supply.output.limit_a) == (False, 0.005)


def test_a_supply_that_reads_high_is_cut_whatever_it_says_that_it_is_set_to(cli, supply):
    supply.volts = lambda channel: 5.25 * channel.on
    result = cli(CHECK)
    assert result.status == 3 and "reads 5.25 V, and is set to 3.7 V" in result.err
    assert not supply.output.on


def test_doctor_gives_the_voltage_of_a_supply_that_is_on(cli, supply):
    supply.change(supply.output, volts=12, limit_a=0.005, on=True)
    said = " ".join(cli("doctor --bench b.yaml").out.split())
    assert "is on: it reads 12 V, and is set to 12 V and 5 mA" in said and supply.output.on


def test_a_supplys_own_protection_is_armed_and_named_when_it_trips(adapter):
    with RigolDp832(lambda volts: 0.001) as supply:
        heard = []
        bench = write_file("b.yaml", f"supply: {supply.resource}")
        with benchctl.connect("sc644", "ftdi", bench=bench, on_event=heard.append) as board:
            assert "protection is armed at 4.4 V" in heard[0]["message"]
            with board._bench.guard.turn():  # a look that spans the trip sees the output still on
                supply.change(supply.output, volts=12)
            with pytest.raises(benchctl.DeviceError, match="PROTECTION HAS TRIPPED.*set to 12 V"):
                board.set(main="1 mA")


def test_a_supplys_own_protection_is_never_armed_far_above_the_chips_range(adapter):
    """The SC644 works up to 5.5 V, and its absolute maximum is 6 V."""
    with RigolDp832(lambda volts: 0.001) as supply:
        bench = write_file(
            "b.yaml", f"supply: {{resource: '{supply.resource}', max_voltage: 42 V}}"
        )
        with benchctl.connect("sc644", "ftdi", bench=bench):
            assert supply.output.trip_v == 5.7


def test_an_idle_program_is_guarded_and_told(adapter, supply, capsys):
    board = benchctl.connect("sc644", "ftdi", bench="b.yaml")
    supply.change(supply.output, volts=12)
    until(lambda: not supply.output.on)
    assert adapter.engine.edges[-1][1] == 0
    with pytest.raises(benchctl.DeviceError, match="OVER-VOLTAGE"):
        board.close()


def test_after_a_trip_a_programs_very_next_write_raises(adapter, supply, monkeypatch):
    monkeypatch.setattr(guard, "WATCH_EVERY_S", 600)
    with benchctl.connect("sc644", "ftdi", bench="b.yaml") as board:
        supply.switch(supply.output, False)
        for call in (lambda: board.set(leds="1"), lambda: board.bench.measure("input")):
            with pytest.raises(benchctl.DeviceError, match="output has gone off"):
                call()
        board.off()
    assert adapter.engine.writes == []


def test_a_supply_switched_on_again_too_high_is_cut_again(adapter, supply):
    with benchctl.connect("sc644", "ftdi", bench="b.yaml") as board:
        for _ in range(2):
            supply.change(supply.output, volts=12, on=True)
            until(lambda: not supply.output.on)
        with pytest.raises(benchctl.DeviceError, match="OVER-VOLTAGE"):
            board.reset()


def test_a_limit_turned_down_until_it_bites_is_not_blamed_on_the_board(adapter, supply):
    with benchctl.connect("sc644", "ftdi", bench="b.yaml") as board:
        supply.draw_a = lambda volts: 0.05
        supply.change(supply.output, limit_a=0.005)
        with pytest.raises(benchctl.DeviceError, match="^the supply's limit has been turned down"):
            board.bench.measure("input")


@pytest.mark.usefixtures("unwatched")
def test_a_reading_taken_while_the_supply_dipped_is_taken_again(adapter, supply, monkeypatch):
    monkeypatch.setattr(guard, "WATCH_EVERY_S", 600)
    with benchctl.connect("sc644", "ftdi", bench="b.yaml") as board:
        supply.replies = {supply.readings + 1: "0.077", supply.readings + 2: "3.400"}
        assert board.bench.measure("input") == 1


def test_the_farewell_gives_what_the_supply_reads(adapter, supply, capsys):
    supply.volts = lambda channel: (channel.volts - 0.03) * channel.on
    benchctl.connect("sc644", "ftdi", bench="b.yaml").close()
    assert "left on at 3.67 V" in capsys.readouterr().err


@pytest.mark.parametrize(("volts", "told"), [(12, "OVER-VOLTAGE"), (3.3, "reads 3.3 V")])
def test_a_question_that_nobody_answers_is_ended_by_a_knob(
    cli, adapter, supply, monkeypatch, volts, told
):
    write_file("b.yaml", f"{{supply: '{supply.resource}', meters: {{leds: manual}}}}")
    reading_end, writing_end = os.pipe()

    class Unattended:
        def isatty(self):
            return False

        def fileno(self):
            supply.change(supply.output, volts=volts)
            return reading_end

    monkeypatch.setattr(sys, "stdin", Unattended())
    result = cli("sweep sc644 main --device ftdi --bench b.yaml")
    os.close(reading_end)
    os.close(writing_end)
    assert result.status == 3 and told in result.err


@pytest.fixture
def feeding(wired, monkeypatch):
    """A virtual supply of some model that powers a board, and its guard, which does not watch."""
    monkeypatch.setattr(guard, "WATCH_EVERY_S", 600)
    monkeypatch.setattr("benchctl.instruments.link.sleep", lambda _: None)
    with ExitStack() as stack:

        def power(model, left=(), **options):
            supply = stack.enter_context(model(lambda volts: 0.001, **options))
            vars(supply.output).update(left)
            board, _ = wired("sc644")
            file = find_bench(write_file("b.yaml", f"supply: {supply.resource}"))
            bench = open_bench(file, board.chip, BoardSection(), False, Answers("y"))
            stack.callback(bench.close)
            bench.power_up(board)
            return supply, bench

        yield power


@pytest.mark.parametrize("model", [RigolDp832, SiglentSpd3303X])
def test_an_idle_supply_hears_under_three_commands_a_look(feeding, model):
    supply, bench = feeding(model)
    supply.commands.clear()
    for _ in range(10):
        assert bench.follow_supply().value == 3_700_000_000
    assert len(supply.commands) < 30


@pytest.mark.parametrize("model", [RigolDp832, Keithley2400])
@pytest.mark.parametrize("change", [{"volts": 4.3}, {"on": False}, {"limit_a": 0.0005}])
def test_the_very_next_idle_look_sees_whatever_moves_vin(feeding, model, change):
    supply, bench = feeding(model)
    supply.change(supply.output, **change)
    with pytest.raises(SupplyError):
        bench.follow_supply()


def test_a_raised_limit_is_seen_within_five_idle_looks_and_then_watched_at_each(feeding):
    supply, bench = feeding(RigolDp832)
    supply.change(supply.output, limit_a=2)
    for _ in range(5):
        bench.follow_supply()
    assert bench.guard.limit_na == 2_000_000_000
    supply.draw_a = lambda volts: 1
    with pytest.raises(OverCurrentError):
        bench.follow_supply()


@pytest.mark.parametrize("model", [KeysightE3632A, KeysightE3646A])
@pytest.mark.parametrize("set_to_v", [3.7, 12])
def test_a_trip_that_shorts_the_output_is_no_short_in_the_board(feeding, model, set_to_v):
    supply, bench = feeding(model)
    supply.change(supply.output, volts=12)
    supply.change(supply.output, volts=set_to_v)
    with pytest.raises(OverVoltageError, match="PROTECTION HAS TRIPPED"):
        bench.guard.look()
    assert bench.board.held_low
    assert not supply.output.resumes  # so clearing the trip brings nothing back


def test_a_short_in_the_board_is_still_one_on_a_supply_whose_trip_looks_alike(feeding):
    supply, bench = feeding(KeysightE3632A)
    supply.draw_a = lambda volts: 50
    with pytest.raises(OverCurrentError):
        bench.guard.look()


def test_a_trip_that_was_left_above_max_voltage_is_named_at_power_up(feeding):
    with pytest.raises(OverVoltageError, match="PROTECTION HAS TRIPPED"):
        feeding(KeysightE3632A, {"volts": 12, "tripped": True, "resumes": True})


def test_the_last_users_trip_that_shorts_the_output_is_cleared_at_power_up(feeding):
    supply, bench = feeding(KeysightE3632A, {"volts": 3.3, "tripped": True, "resumes": True})
    assert (supply.output.on, supply.output.volts, bench.fault) == (True, 3.7, None)


def trip_the_guard(supply, bench):
    supply.change(supply.output, volts=2)
    with pytest.raises(SupplyError):
        bench.guard.look()


@pytest.mark.parametrize(
    ("model", "serial"), [(RigolDp832, False), (Keithley2400, True), (KeysightE3631A, True)]
)
def test_after_a_fault_the_panel_is_free_until_the_next_power_up(feeding, model, serial):
    supply, bench = feeding(model, serial=serial)
    assert supply.panel_locked
    trip_the_guard(supply, bench)
    until(lambda: not supply.panel_locked)
    errors = list(supply.errors)
    bench.power_up(bench.board)
    assert (supply.panel_locked, supply.output.volts, supply.errors) == (True, 3.7, errors)


def test_after_a_power_up_that_is_refused_the_panel_is_free(feeding):
    supply, bench = feeding(RigolDp832)
    bench.power_down()
    supply.ignored = (":OUTP CH1,ON",)
    with pytest.raises(InstrumentError):
        bench.power_up(bench.board)
    until(lambda: not supply.panel_locked)


class Seconds:
    """The guard's time, in which each wait passes at once. It is closed after `most_s`."""

    def __init__(self, most_s):
        self.now_s = 0.0
        self.most_s = most_s

    def wait(self, wait_s):
        self.now_s += wait_s
        return self.is_set()

    def is_set(self):
        return self.now_s > self.most_s


def watch_for(seconds, bench, monkeypatch):
    """Run the watcher's loop in this thread. Returns the time of each full look."""
    watcher = bench.guard
    clock = Seconds(seconds)
    looks_s = []

    def read_and_note(supply):
        looks_s.append(clock.now_s)
        return read_state(supply)

    with monkeypatch.context() as patch:
        patch.setattr(guard, "WATCH_EVERY_S", 1)
        patch.setattr(guard, "perf_counter", lambda: clock.now_s)
        patch.setattr(guard, "read_state", read_and_note)
        patch.setattr(watcher, "_looked_s", 0)
        patch.setattr(watcher, "_closed", clock)
        watcher._watch()
    return looks_s


@pytest.mark.parametrize("model", [KoradKa3005P, Keithley2400, RigolDp832])
def test_after_a_fault_a_supply_that_locks_is_left_alone_for_10_s_at_a_time(
    feeding, monkeypatch, model
):
    supply, bench = feeding(model, serial=model is not RigolDp832)
    trip_the_guard(supply, bench)
    assert watch_for(25, bench, monkeypatch) == [10, 20]
    if model is not KoradKa3005P:
        until(lambda: not supply.panel_locked)
    supply.change(supply.output, volts=4.3)
    watch_for(10, bench, monkeypatch)
    assert not supply.output.on


@pytest.mark.parametrize("model", [RsHmp4040, SiglentSpd3303X])
def test_after_a_fault_a_supply_that_keeps_its_panel_is_watched_as_before(
    feeding, monkeypatch, model
):
    supply, bench = feeding(model)
    trip_the_guard(supply, bench)
    assert watch_for(3, bench, monkeypatch) == [1, 2, 3]
    assert not supply.panel_locked


def test_a_supply_that_feeds_a_board_has_a_full_look_every_5_s(feeding, monkeypatch):
    _, bench = feeding(RigolDp832)
    assert watch_for(12, bench, monkeypatch) == [5, 10]
