"""Facts are stored, and whatever is said of them is worked out again when they are shown."""

import csv
import io
import json
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.helpers import ROOT, FakeClock, edit_csv, write_file
from tests.measure.characterise.running import characterise
from tests.measure.code_sweep.byhand import by_hand
from tests.reports.pages import Page

FIXTURES = ROOT / "tests/fixtures"


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr("benchctl.cli.context.Clock", FakeClock)
    monkeypatch.setattr("benchctl.reports.page.charts_of", lambda *_: [])


@pytest.mark.parametrize("cleared", ["withheld", "withheld nearest_limit_percent limit_from"])
def test_clearing_the_reason_for_no_limit_gives_no_pass(cli, cleared):
    by_hand(cli, "sc624 main leds=1-2 --at 12mA --temperature 85C --out a.csv", 13.44, 13.44)
    before = cli("report a.csv").out
    edit_csv("a.csv", lambda _: dict.fromkeys(cleared.split(), ""))
    assert cli("report a.csv --overwrite").out == before and "2 readings outside" in before
    assert before.startswith("a: NO VERDICT")


def test_a_note_is_a_temperature_only_in_a_file_with_no_column_for_one(cli):
    by_hand(cli, "sc644 main --at 12mA --out a.csv", 12.01)
    edit_csv("a.csv", lambda _: {"note": "tray slot 7C"})
    write_file("b.csv", "chip,control,output,code,nominal,measured,unit,note\n")
    with open("b.csv", "a") as file:
        file.write("sc644,main,BL1,20,12,12.01,mA,oven at 85C\n")
    cli("report a.csv b.csv --out all.csv")
    with open("all.csv") as file:
        found = {(row["file"], row["temperature_c"]) for row in csv.DictReader(file)}
    assert found == {("a.csv", ""), ("b.csv", "85")}


def test_a_corrected_typo_gives_back_the_mode_changes(cli, monkeypatch):
    problems = []

    def answer(_, question, problem="", *__):
        if problem:
            problems.append(problem)
        volts = re.search(r"at ([\d.]+) V", question)
        if "input current" not in question:
            return ""
        is_pumping = float(volts[1]) < (3.25 if "Falling" in question else 3.55)
        return "6.2" if "[3/" in question else "92.0" if is_pumping else "62.0"

    monkeypatch.setattr("benchctl.instruments.console.ConsolePerson.ask", answer)
    write_file("b.yaml", "{supply: sim, meters: {input: manual}}")
    cli("sweep sc662 vin leds=1-6 main=10mA --bench b.yaml --out v.csv")
    assert "The input 6.2 mA is far from the 62 mA before it" in problems[0]
    said = cli("report v.csv").out
    assert "the LEDs went dark at 4 V" in said and "edited" not in said
    edit_csv("v.csv", lambda row: {"input_ma": "62"} if row["input_ma"] == "6.2" else {})
    said = cli("report v.csv --overwrite").out
    assert "and 2 mode changes" in said and "1 reading edited or rounded" in said
    page = Path("v.html").read_text("utf-8")
    assert "went dark" not in page and "Mode change, 1x to 1.5x" in page and "3.25" in page


def test_times_are_put_in_order_as_times(cli):
    by_hand(cli, "sc644 main --at 11mA,12mA --out a.csv", 11.01, "q")
    by_hand(cli, "sc644 main --out a.csv --resume", 12.01)
    times = {"19": "2026-10-25T02:50:00+02:00", "20": "2026-10-25T02:10:00+01:00"}
    edit_csv("a.csv", lambda row: {"time": times[row["code"]]})
    assert f"Begun at {times['19']}, and resumed at {times['20']}" in cli("report a.csv").out


def test_the_sweep_of_every_code_gives_the_setting_range(cli):
    write_file("b.yaml", "meters: {leds: sim}")
    (row,) = characterise(cli, "sc662 --bench b.yaml").kind("setting_range")
    assert row.status == "typical" and row.measured == pytest.approx(25e6, rel=0.02)


def as_german(row):
    """Such a spreadsheet takes a point before three digits for thousands, and leaves the rest."""
    thousands = {n: cell for n, cell in row.items() if re.fullmatch(r"-?\d+\.\d{3}", cell)}
    return {name: str(int(cell.replace(".", ""))) for name, cell in thousands.items()}


@pytest.mark.parametrize("delimiter", [";", ","])
@pytest.mark.parametrize("reading", [12.034, 0.512])
def test_a_sweep_whose_point_was_taken_for_thousands_is_refused(cli, reading, delimiter):
    by_hand(cli, f"sc644 main --at {'12mA' if reading > 1 else '0.5mA'} --out a.csv", reading)
    edit_csv("a.csv", as_german, delimiter)
    result = cli("report a.csv")
    assert result.status == 2 and f"where {reading} is likely" in result.err


@pytest.mark.parametrize("name", ["format1-bench/vin.csv", "format1-bench/folder/rows.csv"])
def test_so_is_every_other_result(cli, name):
    path = shutil.copy(FIXTURES / name, ".")
    edit_csv(path, as_german, ";")
    result = cli("report", path)
    assert result.status == 2 and "decimal point for thousands" in result.err


def test_and_a_notebook(cli):
    head = "time;chip;settings;value;unit;remark;simulated\n"
    result = cli("report", write_file("n.csv", f"{head};sc662;main=12 mA;12034;mA;;no\n"))
    assert result.status == 2 and "where 12.034 is likely" in result.err


def test_one_typo_of_a_thousandfold_is_the_boards_reading_and_no_damage(cli):
    by_hand(cli, "sc644 main --at 12mA --out a.csv", 12034, "")
    assert cli("report a.csv").status == 1


def test_a_corrected_reading_has_the_uncertainty_of_its_own_digits(cli):
    by_hand(cli, "sc644 ldo1 --at 2.8V --out a.csv", 2800, "")
    edit_csv("a.csv", lambda _: {"measured": "2.801"})
    assert cli("report a.csv").out.startswith("a: PASS")


@pytest.mark.parametrize("first", ["-2.800", "2.9"])
def test_resuming_takes_a_reversed_or_coarse_reading_again(cli, first):
    assert "PASS" not in by_hand(cli, "sc644 ldo1 --at 2.8V --out a.csv", first).out
    assert "PASS: 1 of 1" in by_hand(cli, "sc644 ldo1 --out a.csv --resume", "2.801").out


@pytest.mark.parametrize(
    ("first", "verdict"), [("-2.800", "PASS"), ("2.9", "PASS"), ("s", "PASS"), ("3.100", "FAIL")]
)
def test_a_second_file_replaces_what_resuming_would_take_again(cli, first, verdict):
    by_hand(cli, "sc644 ldo1 --at 2.8V --serial B7 --out a.csv", first)
    by_hand(cli, "sc644 ldo1 --at 2.8V --serial B7 --out b.csv", "2.801")
    assert cli("report a.csv b.csv").out.startswith(f"B7: {verdict}")


@pytest.mark.parametrize("files", ["a.csv b.csv", "b.csv a.csv"])
def test_a_second_file_replaces_a_reading_that_was_too_coarse_only_for_matching(cli, files):
    by_hand(cli, "sc644 main leds=1-2 --at 12mA --serial B7 --out a.csv", 12.45, 12)
    by_hand(cli, "sc644 main leds=1-2 --at 12mA --serial B7 --out b.csv", 12.44, 12.41)
    said = cli(f"report {files}").out
    assert said.startswith("B7: PASS: ") and "coarse" not in said


def test_a_finer_reading_that_is_reversed_or_of_another_meter_cannot_settle_matching(cli):
    by_hand(cli, "sc644 main leds=1-2 --at 12mA --serial B7 --out a.csv", 12.45, 12)
    by_hand(cli, "sc644 main leds=2 --at 12mA --serial B7 --out b.csv", -12.41)
    cli("sweep sc644 main leds=2 --at 12mA --serial B7 --out c.csv --meter sim")
    for second in ("b.csv", "c.csv"):
        said = cli(f"report a.csv {second} --overwrite").out
        assert said.startswith("B7: PASS, ") and "too coarse to judge matching" in said


def test_a_finer_reading_does_not_undo_a_matching_that_failed(cli):
    by_hand(cli, "sc644 main leds=1-2 --at 12mA --serial B7 --out a.csv", 12.6, 11.4)
    by_hand(cli, "sc644 main leds=1-2 --at 12mA --serial B7 --out b.csv", 12.01, 12.02)
    said = cli("report a.csv b.csv").out
    assert said.startswith("B7: FAIL") and "failed: matching" in said


def test_a_pass_names_the_matching_that_its_readings_were_too_coarse_for(cli):
    said = by_hand(cli, "sc644 main leds=1-2 --at 12mA", 12, 12).out
    assert "PASS, 2 of 3 limits judged" in said and "too coarse to judge matching" in said


def test_another_outputs_pass_does_not_hide_a_coarse_reading_beyond_its_limit(cli, monkeypatch):
    """2.9 V may be above an SC624's 2.8 V + 3.5%, which is 2.898 V."""
    write_file("m.yaml", "{supply: sim, meters: {ldo1: manual}}")
    write_file("p.yaml", "{chip: sc624, board: {leds: 1, rails: {ldo1: 2.8 V}}}")
    typed = SimpleNamespace(buffer=io.BytesIO(b"2.9\n" * 5), isatty=lambda: False)
    monkeypatch.setattr("sys.stdin", typed)
    cli("check sc624 --bench m.yaml --profile p.yaml --serial C1 --out c.json")
    cli("sweep sc624 main --at 12mA --meter sim --serial C1 --out led.csv")

    def verdict(files):
        events = cli(f"report {files} --out all.csv --overwrite --json").out.splitlines()
        return json.loads(events[-1])["verdict"]

    assert verdict("led.csv") == "pass"
    assert verdict("c.json led.csv") == verdict("c.json") != "pass"
    cli("check sc624 --bench m.yaml --profile p.yaml --serial C2 --out d.json")
    cli("report c.json d.json --out c.html")
    assert [row["Result"] for row in Page("c.html").rows("C1")] == ["not judged"]
