"""Files and a program from format 1. Add folders beside it; never edit or regenerate these."""

import runpy

from tests.helpers import ROOT

STORED = ROOT / "tests/fixtures/format1"


def test_a_stored_profile_plays(cli):
    result = cli("run --yes --json --leave-on", STORED / "profile.yaml")
    settings, steps = [(5, 6), (0x0A, 2), (1, 0x12), (0, 0x0F)], [5, 6, 5, 6, 7, 8, 9]
    assert result.writes == settings + [(1, code) for code in steps]
    assert [len(result.of(kind)) for kind in ("reset", "caption", "prompt")] == [2, 1, 1]
    assert "max_ldo1" in cli("apply sc644 ldo1=3V --profile", STORED / "profile.yaml").err


def test_a_stored_chip_file_drives_its_chip(cli):
    result = cli("apply --json", STORED / "chip.yaml", "main=12mA", "leds=2", "ldo2=1.2V")
    assert result.writes == [(3, 7), (0, 0x14), (1, 2)]


def test_a_stored_log_converts_and_replays(cli):
    assert cli("convert --out again.yaml", STORED / "log.jsonl").status == 0
    result = cli("run again.yaml --json")
    assert result.writes[:3] == [(2, 6), (0, 0x12), (1, 0x0F)]
    assert [event["meaning"] for event in result.of("pin")] == ["enl2 = off"]


def test_a_stored_sweep_result_reports(cli):
    result = cli("report --out a.html", STORED / "sweep.csv")
    assert result.out.startswith("007: PASS: 3 of 3 checks passed, in 4 readings (simulated)")


def test_a_stored_program_runs():
    assert len(runpy.run_path(str(STORED / "program.py"))["later"]) == 3
