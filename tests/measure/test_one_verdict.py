"""One reading under one set of conditions has one verdict, whichever job took it."""

import itertools
import json
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from benchctl.instruments.console import ConsolePerson
from benchctl.reports.sources import load_runs
from tests.helpers import FakeClock, write_file

# An SC624, with only what an LDO's accuracy needs: ±3.5% at 3.7 V and 1 mA, from -40 to 85 °C.
FIXED_LIMIT, SET_V = 3.5, 2.8
_numbers = itertools.count()


def expected(error_percent, tolerance, holds):
    limits = [limit for limit in (tolerance, FIXED_LIMIT if holds else None) if limit]
    if abs(error_percent) > 25 or limits and abs(error_percent) > min(limits):
        return "FAIL"
    return "PASS" if limits else "NO VERDICT"


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr("benchctl.cli.context.Clock", FakeClock)
    monkeypatch.setattr("benchctl.reports.report_file.render", lambda *_: "")


@settings(max_examples=15)
@given(
    error_percent=st.sampled_from([-40, -3.6, -3.4, -0.9, 0, 1.1, 2, 3.4, 3.6, 5.1, 24, 26]),
    tolerance=st.sampled_from([None, 1, 5]),
    celsius=st.sampled_from([None, -40, 23, 85, 100]),
)
@example(error_percent=2, tolerance=1, celsius=None)
@example(error_percent=5.1, tolerance=None, celsius=100)
def test_every_job_and_its_report_agree_on_an_ldo(
    cli, monkeypatch, quick, error_percent, tolerance, celsius
):
    volts, name = f"{SET_V * (1 + error_percent / 100):.5f}", f"run{next(_numbers)}"
    monkeypatch.setattr(
        ConsolePerson, "ask", lambda _, asked, *__: "" if "Enter" in asked else volts
    )
    board = {"max_ldo1": "2.8 V", "vin": "3.7 V", "leds": "1"}
    board |= {"ldo_tolerance": f"{tolerance} %"} if tolerance else {}
    write_file(
        "p.yaml", json.dumps({"chip": "sc624", "board": board, "settings": {"ldo1": "2.8V"}})
    )
    write_file("ldo.yaml", "meters: {ldo1: manual}")
    write_file("supplied.yaml", "{supply: sim, meters: {ldo1: manual}}")
    heat = f"--temperature {celsius}C" if celsius else ""
    stated = f"--bench ldo.yaml --profile p.yaml --load 1mA {heat} --json"
    verdict = expected(error_percent, tolerance, celsius != 100)

    swept = cli(f"sweep sc624 ldo1 --at 2.8V {stated} --out {name}.csv")
    assert f"\n{verdict}" in swept.err and swept.status == (verdict == "FAIL")
    whole = cli(f"characterise sc624 {stated} --out {name}")
    assert whole.of("verdict")[0]["verdict"] == verdict.lower()
    results = [f"{name}.csv", name]
    if celsius is None:  # a bring-up takes no temperature
        checked = cli(
            f"check sc624 --bench supplied.yaml --profile p.yaml --json --out {name}.json"
        )
        assert checked.of("verdict")[0]["verdict"] == verdict.lower()
        results.append(f"{name}.json")
    assert [run.verdict for path in results for run in load_runs([Path(path)])] == [verdict] * len(
        results
    )


def test_a_bring_up_applies_an_ldos_limit_at_any_vin_and_a_sweep_names_it(cli, monkeypatch, quick):
    monkeypatch.setattr(ConsolePerson, "ask", lambda *_: "2.94")
    write_file("p.yaml", "{chip: sc624, board: {vin: 3.5 V}, settings: {ldo1: 2.8 V}}")
    write_file("b.yaml", "{supply: sim, meters: {ldo1: manual}}")
    assert "FAIL at LDO1" in cli("check sc624 --bench b.yaml --profile p.yaml").out
    swept = cli("sweep sc624 ldo1 --at 2.8V --bench b.yaml --profile p.yaml").out
    assert "NO VERDICT: 1 reading outside ±3.5% (LDO1 is +5.00% at 2.8 V), but" in swept
