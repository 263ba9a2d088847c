"""Faults of a board's pins and joints, and good boards that look like them. All are virtual."""

import re
from pathlib import Path

import pytest

from benchctl.measure.vin_sweep.table import read_vin_runs
from tests.benchmark import pin_campaign
from tests.benchmark.pin_campaign import BENCHES, trial_on
from tests.helpers import CHIPS, ROOT

SUPPLY, INPUT, FULL = BENCHES
FLYING_PINS = {17, 18, 19, 20}  # of the SC644, whose OUT is 16 and BL3 is 3


def checked(bench, *options, profile=None, read_back_hz=0, chip="sc644", **board):
    trial = trial_on(chip, bench)
    vars(trial.board).update(board)
    trial.profile |= profile or {}
    trial.bench.read_back_hz = read_back_hz
    trial.options = list(options)
    outcome = trial.run()
    checks = {e["output"]: e for e in trial.events if e["event"] == "bringup"}
    return outcome, checks


@pytest.mark.parametrize("bench", BENCHES)
@pytest.mark.parametrize(
    ("board", "output", "pins"),
    [
        ({"ratios": (1,), "led_vf_v": 3.0}, "pump", FLYING_PINS),
        ({"ratios": (1, 2)}, "pump", FLYING_PINS),
        ({"ratios": (1, 2), "led_vf_v": 2.83}, "pump", FLYING_PINS),
        ({"out_ohm": 200}, "awake", {16}),
        ({"joints_ohm": {3: 500}}, "BL3", {3}),
        ({"joints_ohm": {3: 90}}, "BL3", {3}),
    ],
)
def test_a_fault_that_the_currents_show_fails_at_its_pin(bench, board, output, pins):
    outcome, checks = checked(bench, **board)
    assert (outcome.verdict, outcome.blamed) == ("FAIL", [output])
    assert pins <= set(checks[output]["pins"])


def test_two_bridged_sinks_show_in_vout():
    outcome, checks = checked(FULL, bridged_leds=(2, 3))
    assert outcome.blamed == ["BL2"] and checks["BL2"]["pins"] == [4, 3]


@pytest.mark.parametrize("bench", BENCHES)
def test_a_shorted_led_does_not_pass_and_a_red_one_does_once_that_is_stated(bench):
    outcome, checks = checked(bench, shorted_leds=(3,))
    assert (outcome.verdict, outcome.status, checks["BL3"]["pins"]) == ("NO VERDICT", 1, [3])
    assert checked(bench, vfs_v={3: 2.0}, profile={"led_vf": "2 V"})[0].verdict == "PASS"


@pytest.mark.parametrize("leds", ["1-3", "1-6"])
def test_an_rgb_board_passes(leds):
    vfs_v = {1: 2.0, 2: 3.0, 3: 3.3, 4: 2.0, 5: 3.0, 6: 3.3}
    assert checked(FULL, vfs_v=vfs_v, profile={"leds": leds})[0].verdict == "PASS"


def test_a_pump_that_was_not_exercised_is_a_gap():
    outcome, checks = checked(FULL, "--require", "all", led_vf_v=2.0)
    assert (outcome.verdict, outcome.status, checks["pump"]["verdict"]) == ("PASS", 1, "skipped")
    assert checked(FULL, "--require", "all")[0].status == 0


@pytest.mark.parametrize("bench", BENCHES)
@pytest.mark.parametrize("led_vf_v", [3.2, 3.7])
def test_too_much_current_is_never_called_an_open_joint(bench, led_vf_v):
    outcome, checks = checked(bench, grounded_leds=(3,), led_vf_v=led_vf_v)
    failed = [checks[name] for name in outcome.blamed]
    assert any(3 in check["pins"] for check in failed)
    assert not any("open joint" in check["hint"] for check in failed)


def test_a_hint_has_the_pins_number_its_neighbours_and_the_boards_names():
    _, checks = checked(SUPPLY, open_leds=(3,), profile={"names": {"BL3": "D9", "BL2": "D8"}})
    hint = checks["BL3"]["hint"]
    assert "BL3 (D9, pin 3)" in hint and "between PGND and BL2 (D8)" in hint


@pytest.mark.parametrize("hz", [1, 2, 3])
def test_a_supply_that_is_slow_to_read_back_fails_no_good_board_and_hides_no_bad_one(hz):
    assert checked(SUPPLY, read_back_hz=hz)[0].verdict == "PASS"
    assert checked(SUPPLY, read_back_hz=hz, open_leds=(4,))[0].blamed == ["BL4"]


@pytest.mark.parametrize("hz", [2, 3])
def test_a_sweep_finds_its_mode_change_on_such_a_supply(hz):
    trial = trial_on("sc644", SUPPLY)
    trial.bench.read_back_hz = hz
    trial.run(words=["sweep", "sc644", "vin", "leds=1-6", "main=20mA", "--out", "v.csv"])
    down = read_vin_runs(Path("v.csv"))[0].transitions[0].as_fields()
    assert down["vin_v"] == pytest.approx(3.2 + 0.13 + 0.5 * 0.12, abs=0.02)


def test_a_failure_is_read_again_before_it_counts():
    trial = trial_on("sc644", FULL)
    true_value = trial.bench.true_value
    wrong_until_ns = []

    def slow_to_rise(role):
        value = true_value(role)
        if role == "ldo1" and value > 2:
            wrong_until_ns.append(trial.clock.now_ns() + 150e6)
            return value if trial.clock.now_ns() > wrong_until_ns[0] else 2.2
        return value

    trial.bench.true_value = slow_to_rise
    assert trial.run().verdict == "PASS"


@pytest.mark.parametrize("chip", ["sc644", "sc620"])
@pytest.mark.parametrize("bench", BENCHES)
def test_an_empty_fixture_leaves_no_record_until_its_serial_comes_again(chip, bench):
    def empty(serial):
        trial = trial_on(chip, bench)
        trial.board.unpowered = True
        trial.board._silence()
        trial.options = ["--serial", serial, "--out", "a.json"]
        return trial.run()

    for serial in ("B1", "B2"):
        outcome = empty(serial)
        assert outcome.status == 3 and "no board, or no power reaches it" in outcome.said
        assert not Path("a.json").exists()
    assert empty("b2").blamed == ["bus"] and Path("a.json").exists()


def test_a_deaf_chip_that_draws_its_sleep_current_fails_at_once():
    assert checked(INPUT, deaf=True)[0].blamed == ["bus"]


@pytest.mark.campaign
def test_every_pin_fault_that_a_bench_can_see_is_found_as_the_manual_says():
    rows = pin_campaign.rows(CHIPS)
    visible = [row for row in rows if row.is_visible]
    assert len(visible) > 500 and [row for row in visible if row.verdict == "PASS"] == []
    assert sum(row.is_named for row in visible) >= 0.9 * len(visible)
    manual = (ROOT / "docs/guides/failed-board.md").read_text("utf-8")
    assert pin_campaign.table(rows) in re.sub(r"\n{3,}", "\n\n", manual)


@pytest.mark.campaign
@pytest.mark.parametrize("seed", range(20))
def test_a_sample_of_good_circuits_passes(seed):
    verdict, blamed = pin_campaign.good_board(seed)
    assert verdict == "PASS", blamed
