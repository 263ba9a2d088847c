"""Real pyftdi and PyVISA, on boards whose figures differ from the chip files'."""

import json
import re
from contextlib import ExitStack
from dataclasses import dataclass, field

import pytest

from benchctl.chips.catalog import load_chip
from benchctl.instruments.console import ConsolePerson
from tests.helpers import write_file
from tests.measure.characterise.running import characterise
from tests.virtual.evalboard import EvalBoard
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.supplies import RigolDp832
from tests.virtual.usb import Adapter

RAILS = {"max_ldo1": "3.3 V", "max_ldo2": "1.8 V"}


@dataclass
class LoadedBoard(EvalBoard):
    """With LDOs that sag. `answer` is the technician beside it."""

    output_ohm: float = 0.15
    dropout_ohm: float = 1.2
    line_v_per_v: float = 0.003
    forgetful: bool = False  # the technician presses Enter, and leaves the first resistor on
    loads_ohm: dict = field(default_factory=dict)
    questions: list = field(default_factory=list)
    peak_v: dict = field(default_factory=dict)
    stop_after: int = 1000

    def ldos(self):
        return [ldo.name for ldo in self.engine.chip.of_kind("ldo")]

    def out_v(self, name, vin_v):
        set_v, ohm = self.ldo_v(name), self.loads_ohm.get(name, 1e9)
        held_v = (set_v + self.line_v_per_v * (vin_v - 3.7)) * ohm / (ohm + self.output_ohm)
        return set_v and min(held_v, vin_v * ohm / (ohm + self.dropout_ohm))

    def drawn_a(self, vin_v):
        if self.is_shut_down():
            return self.shutdown_a
        loads_a = sum(self.out_v(name, vin_v) / ohm for name, ohm in self.loads_ohm.items())
        return self.input_a(vin_v) + loads_a

    def watch(self):
        for name in self.ldos():
            self.peak_v[name] = max(self.peak_v.get(name, 0), self.ldo_v(name))

    def answer(self, question, problem, check):
        if len(self.questions) >= self.stop_after:
            return "q"
        self.questions.append(question)
        if match := re.match(r"Connect ([\d.]+) (k?)Ω .* from (LDO\d)", question):
            ldo = match[3].lower()
            assert not self.ldo_v(ldo)
            if not (self.forgetful and ldo in self.loads_ohm):
                self.loads_ohm[ldo] = float(match[1]) * (1000 if match[2] else 1)
        if match := re.search(r"(\w+), in (mA|V)", question):
            return f"{self.read(match[1]) * (1000 if match[2] == 'mA' else 1):.5f}"
        return ""


@pytest.fixture
def rig(cli, clock, monkeypatch):
    with ExitStack() as stack:

        def build(name, roles, limits=None, manual=(), **figures):
            adapter = Adapter(load_chip(name), clock=clock)
            board = LoadedBoard(adapter.engine, **figures)
            adapter.engine.on_change = board.watch
            supply = board.supply = stack.enter_context(RigolDp832(board.drawn_a, offset_a=0.002))

            def read(role):
                if role == "input":
                    return board.drawn_a(supply.output.volts)
                return board.leds_a() if role == "leds" else board.out_v(role, supply.output.volts)

            board.read = read
            board.meters = {
                role: stack.enter_context(Keysight34461A(lambda role=role: read(role)))
                for role in roles
            }
            meters = {role: meter.resource for role, meter in board.meters.items()}
            meters |= dict.fromkeys(manual, "manual")
            write_file("b.yaml", json.dumps({"supply": supply.resource, "meters": meters}))
            write_file("p.yaml", json.dumps({"chip": name, "board": limits or {}}))
            monkeypatch.setattr(ConsolePerson, "ask", lambda _, *asked: board.answer(*asked))
            line = f"{name} --device ftdi --bench b.yaml --profile p.yaml"
            board.run = lambda *words: characterise(cli, line, *words)
            return board

        yield build


@pytest.mark.campaign
def test_a_whole_bench_finds_the_boards_own_figures(rig):
    roles = ("input", "leds", "ldo1", "ldo2")
    board = rig("sc624", roles, RAILS, gain=1.03, led_vf_v=3.205)
    result = board.run()

    def measured(kind, scale):
        return [row.measured / scale for row in result.kind(kind) if row.measured is not None]

    assert (result.status, result.verdict) == (0, "PASS")
    assert not any(row.simulated for row in result.rows)
    assert measured("shutdown", 1e3) + measured("sleep", 1e3) == pytest.approx([0.7, 130, 130])
    assert measured("quiescent", 1e6) == pytest.approx([4.4, 4.4], abs=0.01)
    assert measured("accuracy", 1e9) == pytest.approx([3.25, 3.5, 3.75, 4], abs=0.01)
    assert measured("mode_change", 1e9) == pytest.approx([3.205 + 2 * 0.0415], abs=0.01)
    assert measured("line_regulation", 1e6) == pytest.approx([3.6, 3.6], abs=0.05)
    assert measured("load_regulation", 1e6) == pytest.approx([15, 15], abs=0.3)
    assert measured("dropout", 1e6) == pytest.approx([120], abs=3)
    asked = [re.search(r"Connect (.*Ω).* from (\w+)", q).groups() for q in board.questions]
    assert asked == [("3.3 kΩ", "LDO1"), ("33 Ω", "LDO1"), ("1.8 kΩ", "LDO2"), ("18 Ω", "LDO2")]
    assert "LDO1: 3.3 kΩ (0.25 W), 33 Ω (1 W)" in result.out
    assert board.engine.is_off and board.supply.output.volts == 3.7
    assert all(3 <= volts <= 4.2 for _, on, volts in board.supply.history if on)
    assert board.meters["input"].range == 1


@pytest.mark.parametrize(("gain", "status"), [(1, "pass"), (12, "fail")])
@pytest.mark.sampled
@pytest.mark.campaign
def test_one_of_six_leds_is_read_on_a_range_fine_enough_to_judge_it(rig, gain, status):
    """All six need the 1 A range. Twelve times 12 mA overloads the 100 mA range."""
    board = rig("sc644", ["leds"], gain=gain)
    board.supply.draw_a = lambda _: 0.001  # so that the supply never limits
    assert [row.status for row in board.run().kind("accuracy")] == [status] * 6


@pytest.mark.parametrize(
    ("roles", "figure", "failed"),
    [
        ("input", {"shutdown_a": 2.2e-6}, ("shutdown", "")),
        ("input", {"leak_a": 40e-6}, ("sleep", "")),
        ("input", {"leak_a": 0.012}, ("sleep", "")),
        ("ldo1", {"output_ohm": 0.27}, ("load_regulation", "LDO1")),
        ("ldo1", {"line_v_per_v": 0.007}, ("line_regulation", "LDO1")),
        ("ldo1", {"dropout_ohm": 3.2}, ("dropout", "LDO1")),
        ("ldo1", {"gain": 1.12}, ("ldo_accuracy", "LDO1")),
    ],
    ids=str,
)
@pytest.mark.sampled
def test_one_figure_beyond_its_limit_fails_that_row_alone(rig, roles, figure, failed):
    result = rig("sc624", [roles], {"max_current": "9 mA", **RAILS}, **figure).run()
    assert (result.status, result.verdict, result.failed) == (1, "FAIL", {failed})


def test_a_quiescent_current_high_enough_to_look_like_pumping_gives_no_pass(rig):
    board = rig("sc624", ["input"], {"max_current": "10 mA"}, manual=["leds"])
    sound_a = board.input_a
    board.input_a = lambda vin_v: sound_a(vin_v) + (0.015 if board.leds_a() > 0.03 else 0)
    result = board.run()
    assert (result.statuses("quiescent")[0], result.verdict) == ("unread", "INCOMPLETE")


def test_a_real_board_is_kept_within_its_profile(rig):
    limits = {"leds": "1-3", "max_current": "4 mA", "max_ldo2": "1.5 V"}
    board = rig("sc653", ("ldo1", "ldo2"), limits)
    result = board.run()
    assert board.peak_v == pytest.approx({"ldo1": 0, "ldo2": 1.5})
    assert board.engine.peak_na == [4_000_000] * 3 + [0]
    assert "needs max_ldo1 in the profile" in result.kind("dropout")[0].remark


def test_no_ldo_is_raised_if_no_led_answers(rig):
    board = rig("sc624", ["ldo1"], {"max_current": "9 mA", **RAILS}, open_leds=(1, 2, 3, 4))
    assert board.run().verdict == "FAIL" and board.peak_v == {"ldo1": 0, "ldo2": 0}


@pytest.mark.parametrize("most", ["4 mA", "5 mA"])
def test_a_chips_own_draw_is_not_taken_for_a_dim_led(rig, most):
    result = rig("sc624", ["input"], {"max_current": most}, open_leds=(2,)).run()
    assert result.failed == {("lights", "BL2")}


def test_a_resistor_that_was_not_changed_gives_no_pass(rig):
    result = rig("sc624", ["ldo1"], {"max_current": "9 mA", **RAILS}, forgetful=True).run()
    assert (result.status, result.verdict) == (1, "INCOMPLETE")
    assert "Check the load" in result.kind("load_regulation")[0].remark


def test_an_input_ammeters_own_drop_is_not_blamed_on_the_ldo(rig):
    board = rig("sc624", ["input", "ldo1"], {"max_current": "9 mA", **RAILS}, dropout_ohm=2.2)
    result = board.run()
    assert result.verdict == "PASS" and "leads may explain" in result.kind("dropout")[0].remark


@pytest.mark.parametrize(
    ("en_wired", "status", "verdict"), [(True, "pass", "PASS"), (False, "not judged", "NO VERDICT")]
)
@pytest.mark.sampled
def test_an_sc620_whose_en_is_not_wired_does_not_fail_shutdown(rig, en_wired, status, verdict):
    result = rig("sc620", ["input"], {"max_current": "4 mA"}, en_wired=en_wired).run()
    assert (result.statuses("shutdown"), result.verdict) == ([status], verdict)


def test_one_hand_meter_visits_each_place_once_and_a_stopped_run_asks_nothing_twice(rig):
    manual = ("ldo1", "ldo2", "leds")
    board = rig("sc624", (), {"max_current": "12 mA", **RAILS}, manual, stop_after=4)
    stopped = board.run()
    assert (stopped.status, stopped.verdict) == (1, "INCOMPLETE") and "--resume" in stopped.out
    board.stop_after = 1000
    assert board.run("--resume").verdict == "PASS"
    moves = [q.split(",")[0].split()[-1] for q in board.questions if q.startswith("Connect a")]
    assert moves == ["lead", "lead", "LDO1", "LDO2"]  # the first again, on resuming
    readings = [q for q in board.questions if q.startswith("[")]
    assert len(readings) == len(set(readings))
