"""`benchctl check` on the simulated bench. test_check_on_virtual_boards.py has other boards."""

import io
import json
import sys
from pathlib import Path

import pytest

from tests.helpers import CHIPS, write_file


def check(cli, chip, bench="sim", more=""):
    named = bench if bench == "sim" else write_file("b.yaml", bench)
    result = cli(f"check {chip} --bench {named} --out r.json --overwrite --json {more}")
    result.record = json.loads(Path("r.json").read_text()) if Path("r.json").exists() else None
    result.verdicts = {c["output"]: c["verdict"] for c in (result.record or {}).get("checks", [])}
    return result


@pytest.mark.parametrize("chip", CHIPS)
def test_a_simulated_board_passes_and_says_that_it_is_simulated(cli, chip):
    result = check(cli, chip, more="--serial B7")
    assert (result.status, result.record["verdict"], result.record["simulated"]) == (
        0,
        "pass",
        True,
    )
    assert result.record["board_serial"] == "B7" and "left on at 3.7 V" in result.err
    assert "Unplug" not in result.err  # there is no adapter
    told = [
        {key: event[key] for key in result.record["checks"][0]} for event in result.of("bringup")
    ]
    assert sorted(told, key=str) == sorted(result.record["checks"], key=str)


def test_an_ldo_is_raised_only_with_a_voltmeter_and_a_voltage_from_the_profile(cli):
    write_file("p.yaml", "{chip: sc644, settings: {ldo3: 1.8 V, ldo2: 1.2 V, ldo1: 2.8 V}}")
    bench = "{supply: sim, meters: {ldo1: sim, ldo3: sim, ldo4: sim}}"
    result = check(cli, "sc644", bench, "--profile p.yaml")
    assert [w for w in result.writes if 5 <= w[0] <= 8 and w[1]] == [(7, 0x0C), (5, 0x06)]
    assert [result.verdicts[f"LDO{n}"] for n in range(1, 5)] == ["pass", "skipped"] * 2
    assert result.status == 0


def test_only_the_fitted_leds_light_and_within_the_limits(cli):
    write_file("p.yaml", "{chip: sc644, board: {leds: 2-4, max_current: 3 mA}}")
    result = check(cli, "sc644", more="--profile p.yaml")
    assert [name for name in result.verdicts if name.startswith("BL")] == ["BL2", "BL3", "BL4"]
    assert max(value for register, value in result.writes if register in (1, 2)) == 0x09  # 3 mA
    assert result.record["verdict"] == "pass"


def test_a_step_that_the_ammeter_cannot_resolve_is_skipped_and_no_pass(cli):
    write_file("p.yaml", "{chip: sc624, board: {max_current: 2 mA}}")
    result = check(cli, "sc624", "supply: sim", "--profile p.yaml")
    assert {result.verdicts[f"BL{n}"] for n in range(1, 5)} == {"skipped"}
    assert (result.status, result.record["verdict"], result.record["complete"]) == (
        1,
        "fail",
        False,
    )


def test_a_low_current_limit_lowers_the_level_and_trips_nothing(cli):
    result = check(cli, "sc624", "supply: {resource: sim, current_limit: 50 mA}", "--vin 3.1V")
    assert result.record["verdict"] == "pass"


def test_with_a_dead_bus_no_ldo_is_raised(cli):
    result = check(cli, "sc644", "simulate: {dead_bus: yes}", "--profile sc644-phone")
    assert [name for name, verdict in result.verdicts.items() if verdict == "fail"] == ["bus"]
    assert not any(value for register, value in result.writes if 5 <= register <= 8)


def test_a_knob_and_its_display_are_enough(cli, monkeypatch):
    write_file("p.yaml", "{chip: sc624, board: {leds: 1-2}}")
    answers = "\n\nn\n" + "\n".join(["0", "3", "14", "3", "3", "3", "14"])
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(answers.encode())))
    result = check(cli, "sc624", "supply: manual", "--profile p.yaml")
    assert (result.status, result.verdicts["BL1"], result.verdicts["BL2"]) == (1, "pass", "fail")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("check sc644", "--bench"),
        ("check sc644 --bench b.yaml", "needs a current to read"),
        ("check sc644 --bench sim --vin 2.9V", "level shifter"),
        ("check sc644 --bench sim --out b.yaml", "exists"),
        ("check sc644 --bench sim --device ftdi", "cannot measure a real board"),
    ],
)
def test_bad_input_is_refused_before_anything_is_sent(cli, line, words):
    write_file("b.yaml", "meters: {vout: manual}")
    result = cli(line)
    assert (result.status, result.out) == (2, "") and words in result.err
