"""Good parts on an imperfect bench, and bad ones on any. All of it is virtual."""

import math
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from benchctl.measure.vin_sweep.table import read_vin_runs
from tests.benchmark import campaign
from tests.helpers import write_file
from tests.virtual.faults import FAULTS
from tests.virtual.trial import JOBS, Trial

QUICK = {"max_current": "12 mA", "leds": "1"}


def ideal(job, chip, meters=None, profile=None, **board):
    trial = Trial(0, job, chip, ideal=True)
    vars(trial.board).update(board)
    trial.profile |= profile or {}
    if meters is not None:
        trial.bench.meters = meters if isinstance(meters, dict) else dict.fromkeys(meters, "auto")
    return trial


def rows(outcome, kind):
    return [row for row in outcome.rows if row["measurement"] == kind]


def assert_true(trial, outcome, *kinds):
    for row in (
        row for kind in kinds for row in rows(outcome, kind) if row["measured"] is not None
    ):
        assert row["measured"] == pytest.approx(trial.true_figure(row), abs=row["uncertainty"]), row


@pytest.mark.campaign
@pytest.mark.parametrize("seed", range(10))
def test_a_sample_of_the_campaign_through_pyvisa_or_not(seed):
    through_visa = seed in (4, 7)
    verdict, blamed, covered = campaign.good_board(seed, through_visa)
    assert verdict != "FAIL", blamed
    assert sum(not held for _, held in covered) <= 1
    found = campaign.bad_board(seed, through_visa)
    assert found.verdict != "PASS" and found.named and found.stopped_in_time, found


@pytest.mark.sampled
@pytest.mark.parametrize("seed", [311, 171, 9430, 9140, 9031, 9171, 9260, 9330, 9350])
def test_an_led_that_is_lit_from_power_up_is_cut_off_at_the_first_reading(seed):
    """SC620s with a grounded cathode, whose meters are slow or are read by a person."""
    found = campaign.bad_board(seed + 10**6)
    assert (found.fault, found.verdict) == ("grounded_led", "FAIL")
    assert found.stopped_in_time, found


def claims():
    for spoil in FAULTS:
        for job in JOBS:
            for chip in ("sc624", "sc644"):
                roles = dict.fromkeys(("input", "leds", "vin", "ldo1", "ldo2"), "auto")
                bench = SimpleNamespace(supply="auto", meters=roles)
                if spoil.is_claimed(SimpleNamespace(job=job, chip=chip, bench=bench)):
                    yield pytest.param(spoil, job, chip, id=f"{spoil.__name__}-{job}")
                    break


@pytest.mark.campaign
@pytest.mark.parametrize(("spoil", "job", "chip"), [*claims()])
def test_each_fault_is_named(spoil, job, chip):
    trial = ideal(job, chip)
    trial.bench.meters["vin"] = "auto"
    expected, outcome = spoil(trial), trial.run()
    assert outcome.verdict != "PASS" and re.search(expected, " ".join(outcome.blamed)), outcome
    assert trial.seen_over_s <= 1


@pytest.mark.parametrize("job", JOBS)
def test_an_sc662_that_was_named_as_an_sc644_fails(job):
    trial = Trial(0, job, "sc644", wired="sc662", ideal=True)
    trial.bench.meters, trial.profile = {"leds": "auto"}, {"max_current": "12 mA"}
    assert trial.run().verdict == "FAIL"


def test_a_shunt_and_a_large_capacitor_are_waited_for():
    trial = ideal("characterise", "sc644", ["input"], QUICK, input_f=100e-6)
    outcome = trial.run()
    assert [row["status"] for row in rows(outcome, "shutdown") + rows(outcome, "sleep")] == [
        "pass"
    ] * 3
    assert_true(trial, outcome, "shutdown", "sleep")


def test_an_ldos_capacitor_spoils_no_figure():
    trial = ideal("characterise", "sc624", ["ldo1"], QUICK, ldo_f=100e-6)
    outcome = trial.run()
    assert outcome.verdict == "PASS" and rows(outcome, "line_regulation")[0]["status"] == "pass"
    assert_true(trial, outcome, "line_regulation", "load_regulation", "ldo_accuracy")


@pytest.mark.parametrize(("kind", "status"), [("auto", "pass"), ("manual", "not judged")])
def test_warming_is_kept_out_of_a_difference_or_else_counted_as_doubt(kind, status):
    meters = dict.fromkeys(("input", "leds"), kind)
    trial = ideal("characterise", "sc624", meters, warming=0.022, warming_s=5)
    outcome = trial.run()
    assert outcome.verdict == "PASS" and rows(outcome, "quiescent")[1]["status"] == status
    assert_true(trial, outcome, "quiescent")
    readings = [question for question in trial.bench.questions if "] With" in question]
    assert len({question.partition("] ")[2] for question in readings}) == len(readings)


@pytest.mark.parametrize(
    ("vin_meter", "stated", "status", "most_mv"),
    [(True, {}, "pass", 10), (False, {"lead_resistance": "0,75 Ω"}, "pass", 50)],
)
@pytest.mark.sampled
def test_dropout_and_mode_changes_are_given_at_the_chip(vin_meter, stated, status, most_mv):
    trial = ideal("characterise", "sc644", ["ldo1"] + ["vin"] * vin_meter, leads_ohm=0.75)
    trial.bench.stated = stated
    outcome = trial.run()
    (dropout,), (change, *_) = rows(outcome, "dropout"), rows(outcome, "mode_change")
    assert dropout["status"] == status and dropout["uncertainty"] <= most_mv
    assert change["uncertainty"] * 1000 <= most_mv
    assert_true(trial, outcome, "dropout", "mode_change", "hysteresis")


def test_a_dropout_that_ordinary_leads_explain_is_not_failed_and_the_cure_is_named():
    outcome = ideal("characterise", "sc644", ["ldo1"], QUICK, leads_ohm=0.75).run()
    assert outcome.verdict == "PASS" and "`vin` meter" in rows(outcome, "dropout")[0]["remark"]


@pytest.mark.parametrize("told", ["nothing", "lead_resistance", "vin"])
def test_a_sweep_of_vin_claims_the_chips_voltage_only_if_it_knows_it(cli, monkeypatch, told):
    trial = ideal("check", "sc644", ["input"] + ["vin"] * (told == "vin"), leads_ohm=0.7)
    trial.bench.stated = {told: "0.8 ohm"} if told == "lead_resistance" else {}
    monkeypatch.setattr("benchctl.cli.context.Clock", lambda: trial.clock)
    with trial.bench.connected():
        result = cli(
            "sweep sc644 vin leds=1-6 main=25mA --device ftdi --bench b.yaml --out v.csv --json"
        )
    top, down = result.of("reading")[0], result.of("transition")[0]
    true_v = 3.2 + 0.5 * 0.15
    assert down["vin_v"] == pytest.approx(true_v, abs=down["within_v"])
    if told == "nothing":
        assert top["chip_vin_v"] is None and "±" not in down["message"]
        assert "would settle it" in result.err
    else:
        within_v = 0.003 if told == "vin" else 0.002  # that meter is itself up to 2.2 mV off
        assert top["chip_vin_v"] == pytest.approx(4.2 - 0.8 * 0.155, abs=within_v)
        assert down["vin_v"] == pytest.approx(true_v, abs=0.007)
    (run,) = read_vin_runs(Path("v.csv"))
    assert run.transitions[0].as_fields().items() <= down.items()


def test_the_fixtures_own_current_is_not_the_chips():
    trial = ideal("characterise", "sc644", ["input", "leds"], QUICK, fixture_a=0.5e-3)
    trial.bench.stated = {"fixture_current": "0.5 mA"}
    outcome = trial.run()
    assert outcome.verdict == "PASS"
    assert_true(trial, outcome, "shutdown", "sleep")


def test_a_negative_supply_current_blames_the_wiring():
    outcome = ideal("characterise", "sc644", ["input"], QUICK, fed_back_a=20e-6, leak_a=5e-6).run()
    assert (
        outcome.verdict == "INCOMPLETE" and "impossible" in rows(outcome, "shutdown")[0]["remark"]
    )


def test_a_part_that_is_only_unlike_the_typical_one_is_measured():
    trial = ideal(
        "characterise", "sc644", ["input", "leds"], {"max_current": "1 mA"}, own_gain=1.35
    )
    outcome = trial.run()
    assert outcome.verdict == "PASS"
    assert rows(outcome, "quiescent")[0]["measured"] == pytest.approx(3.5, abs=0.3)


def test_a_figure_nearer_its_limit_than_its_uncertainty_is_marginal():
    trial = ideal("characterise", "sc644", ["leds"], {"max_current": "12 mA", "leds": "1-2"})
    trial.board.led_gains = {1: 1.079, 2: 1.06}
    outcome = trial.run()
    assert [row["marginal"] for row in rows(outcome, "accuracy")] == [True, False]
    assert re.search(r"marginal: Current accuracy, BL1 is [\d.]+ ±0\.\d % against", outcome.said)


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize(
    ("mistake", "told"),
    [
        ({"wrong_jack": "leds"}, "leds ammeter shows nothing"),
        ({"backwards": "leds"}, "reads backwards"),
        ({"swapped": True}, "Swap input and leds"),
    ],
)
def test_a_wrong_lead_is_the_benchs_fault(job, mistake, told):
    trial = ideal(job, "sc644", ["input", "leds"], led_vf_v=3.8)
    vars(trial.bench).update(mistake)
    outcome = trial.run()
    assert outcome.verdict == "BENCH" and told in outcome.said and outcome.blamed == []


@pytest.mark.parametrize("job", JOBS)
def test_leds_that_a_chip_with_no_pump_cannot_reach_ask_for_a_higher_vin(job):
    outcome = ideal(job, "sc620", ["leds"], led_vf_v=3.75).run()
    assert outcome.verdict == "BENCH" and "Give --vin 4.2V" in outcome.said


def test_an_ldo_that_goes_above_the_boards_limit_is_stopped_at_once_and_for_good():
    trial = ideal("characterise", "sc644", ["input", "ldo1"], QUICK | {"max_ldo1": "1.8 V"})
    trial.board.stuck_bits, high = {"ldo1": (0b1000, 0)}, []
    read = trial.bench.read_automatic
    trial.bench.read_automatic = lambda *asked: (
        high.append(trial.board.set_ldos_v["ldo1"] > 1.9),
        read(*asked),
    )[1]
    outcome = trial.run()
    assert outcome.verdict == "FAIL" and outcome.blamed == ["Power cut LDO1"]
    assert sum(high) <= 2  # one round of its two meters


def test_a_check_adds_no_question_for_a_person():
    trial = ideal("check", "sc662", {"input": "manual"})
    assert trial.run().verdict == "PASS"
    assert len(trial.bench.questions) == 1 + 2 * (6 + 3)  # idle, and two for each LED and bank


def test_typed_steps_that_differ_give_a_stuck_enable_away():
    gains = {2: 0, 3: 0}
    trial = ideal("check", "sc644", {"input": "manual"}, stuck_enables=1, led_gains=gains)
    assert trial.run().blamed[:3] == ["BL1", "BL2", "BL3"]


@pytest.mark.parametrize(("led_vf_v", "seen"), [(2.8, "never need the pump"), (3.3, "pass")])
def test_a_check_tries_the_pump_where_the_leds_need_it(cli, monkeypatch, led_vf_v, seen):
    trial = ideal("check", "sc644", [], led_vf_v=led_vf_v)
    monkeypatch.setattr("benchctl.cli.context.Clock", lambda: trial.clock)
    with trial.bench.connected():
        result = cli("check sc644 --device ftdi --bench b.yaml")
    assert seen in next(line for line in result.out.splitlines() if " pump " in line)
    assert result.status == 0 and trial.board.set_v == 3.7


@pytest.mark.parametrize(
    ("line", "told"),
    [("lead_resistance: 300", "has no unit"), ("lead_resistance: 300 ohm", "over 10 ohm")],
)
def test_a_figure_of_the_bench_that_cannot_be_right_is_refused(cli, line, told):
    write_file("b.yaml", f"supply: sim\n{line}")
    result = cli("check sc644 --bench b.yaml")
    assert result.status == 2 and "line 2" in result.err and told in result.err


def misread(trial, change):
    """`change` is given a role, and a function that gives the true value of any."""
    true_value = trial.bench.true_value
    trial.bench.true_value = lambda role: change(role, true_value)


CROSSED = {"ldo1": "ldo2", "ldo2": "ldo1"}
MISTAKES = {
    "meters are swapped": lambda role, true: true(CROSSED.get(role, role)),
    "lead that all the LEDs share": lambda role, true: true(role) / (4 if role == "leds" else 1),
    "input ammeter's fuse": lambda role, true: 0,
}


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("told", MISTAKES)
def test_a_mistake_that_another_meter_gives_away_is_not_blamed_on_the_board(job, told):
    trial = ideal(job, "sc624", ["input", "leds", "vin", "ldo1", "ldo2"], {"max_current": "12 mA"})
    misread(trial, MISTAKES[told])
    outcome = trial.run()
    assert outcome.verdict == "BENCH" and told in outcome.said and outcome.blamed == []


def test_a_null_left_on_and_a_bad_lead_are_found_before_any_row():
    nulled = ideal("characterise", "sc624", ["leds"])
    misread(nulled, lambda role, true: true(role) - 0.0015)
    assert "null or relative mode" in nulled.run().said
    assert "the chip gets only" in ideal("characterise", "sc624", ["vin"], leads_ohm=8).run().said


def test_an_ldo_that_swings_never_settles():
    trial = ideal("characterise", "sc624", ["ldo1"], QUICK)

    def swing():
        """Never above its setting, where the board's limit would end the readings first."""
        return 0.95 + 0.05 * math.sin(trial.clock.now_ns() / 1e9 * 2 * math.pi * 7.3)

    misread(trial, lambda role, true: true(role) * swing())
    outcome = trial.run()
    assert outcome.verdict in ("INCOMPLETE", "FAIL")
    assert "never settled" in rows(outcome, "line_regulation")[0]["remark"]


def test_a_check_finds_two_ldos_that_are_bridged():
    trial = ideal("check", "sc644", ["ldo3", "ldo4"])
    misread(trial, lambda role, true: max(true("ldo3"), true("ldo4")))
    assert trial.run().blamed == ["LDO4"]


def test_a_check_finds_two_enables_that_light_one_led():
    trial = ideal("check", "sc624", ["leds"])
    trial.board.led_gains = dict.fromkeys(trial.leds, 1.03)

    def with_one_missing(role, true):
        value, lit = true(role), trial.board.set_a
        return value - lit[2] if {1, 2} <= lit.keys() else value

    misread(trial, with_one_missing)
    assert trial.run().blamed == ["main"]


def test_a_pump_that_never_comes_back_never_passes():
    outcome = ideal(
        "characterise", "sc644", ["input"], {"max_current": "10 mA"}, hysteresis_v=5
    ).run()
    assert outcome.verdict == "INCOMPLETE" and "Hysteresis" in outcome.blamed[0]


def test_a_pump_that_never_rests_is_not_taken_for_a_high_quiescent_current():
    trial = ideal("characterise", "sc653", ["input", "leds"], {"max_current": "5 mA"})
    trial.board.least_ratio = 1.5
    assert rows(trial.run(), "quiescent")[0]["status"] == "unread"
